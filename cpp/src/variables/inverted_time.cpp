#include "variables/inverted_time.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/inversion/inverter.hpp"
#include "numerics/solve/minimum.hpp"

namespace qcore::detail {
namespace {

/// A tail's line is moved to the saddle point of a nearby time on a grid. The grids have these
/// many times in an octave: the first serves an exponential tail, the others steeper ones.
constexpr std::array<double, 3> saddle_grids{1, 8, 128};

/// Inversion stops here on either side, where its nodes would leave the range of a double.
constexpr double least_time = 1e-290;
constexpr double greatest_time = 1e300;

/// A step that misses a level by no more than the rounding of inversion meets it, so that
/// ppf(cdf(x)) does not pass x.
constexpr double step_slack = 2e-11;

/// The error that a light tail of this size may have.
double relative(double value) { return std::max(tail_tolerance * std::abs(value), 1e-305); }

/// In a search, a value far from the `target` needs only its side. With no search it is NaN.
double leeway(double value, double target) {
  return std::isnan(target) ? 0 : std::abs(std::max(value, 0.0) - target) / 4;
}

/// A quantile has digits only if its level stands well clear of the error.
double clear_of(double target) { return std::isnan(target) ? infinity : target / 100; }

bool is_settled(const Estimate& tail, double target) {
  return tail.error <= std::max(leeway(tail.value, target), relative(tail.value));
}

/// The weight in a series at t of the function's value one period, of 4 t or more, earlier.
double earlier_alias(double t, double shift) {
  return std::min(std::exp(default_damping + 4 * t * shift), 1.0);
}

/// A steep tail is inverted from a later origin, so placed that |s| t is from this to 3 times as
/// much at the saddle point. The `earlier_alias` is then below 1e-305, and exp(|s| t) is in
/// range.
constexpr double shifted_depth = 200;

/// The time T - `origin`, for times near `window`. Only its transform left of the axis is used. The
/// complement there is minus the value, since a constant changes no inverse at a positive time.
class ShiftedTime final : public InvertedTime {
 public:
  ShiftedTime(const InvertedTime& whole, double origin, double window)
      : whole_(whole), origin_(origin), window_(window) {}

  Extended moment(std::size_t /*order*/) const override { return not_a_number; }
  double typical_value() const override { return whole_.typical_value(); }

  Regularity regularity() const override {
    Regularity own = whole_.regularity();
    if (own.lattice && !keeps_lattice(own.lattice->span, window_)) own.lattice.reset();
    return own;
  }

  /// Whether an origin on the lattice is near enough. If not, the window holds few of its points.
  static bool keeps_lattice(double span, double window) { return span > 0 && span <= window / 4; }

  /// The logarithm of the transform nearly cancels s times the origin, and both are rounded.
  double highest_power(double /*size*/) const override {
    return whole_.highest_power(infinity) + 4 * shifted_depth * origin_ / window_;
  }

  Complex log_transform(Complex s) const override { return whole_.log_transform(s) + s * origin_; }

  Transform transform(Complex s) const override {
    const Complex exponent = log_transform(s);
    if (!(exponent.real() < infinity)) return divergent;
    const Complex value = delay_transform(-exponent).value;
    return {value, -value};
  }

 private:
  const InvertedTime& whole_;
  double origin_;
  double window_;
};

}  // namespace

Transform InvertedTime::beyond_atom(Complex s) const {
  const Transform whole = transform(s);
  return {whole.value - setup().atom, whole.complement};
}

const InvertedTime::Setup& InvertedTime::setup() const {
  return setup_.get([&] {
    Regularity own = regularity();
    own.density = pdf;
    const auto transforms = [this](Complex s, std::span<Complex> out) {
      const Transform rest = remainder(s);
      const Complex inverse = reciprocal(s);
      out[cdf] = rest.value * inverse;
      out[sf] = rest.complement * inverse;
      out[pdf] = rest.value;
      if (s.real() >= 0) return 0.0;
      // Left of the axis the highest power outweighs the rest, and its exponent rounds too.
      const double size = magnitude(rest.value);
      return epsilon * (16 + highest_power(size) + 4 * std::log1p(size));
    };
    return Setup{atom(),
                 typical_value(),
                 own.tolerance,
                 own.span().value_or(0),
                 own.is_step_function,
                 own.cause_of_failure(),
                 std::make_shared<const Inverter>(transforms, components, own)};
  });
}

/// The s <= 0 at which exp(sx) times the transform of the tail is least. On the line through it
/// the terms of the series are no larger than their sum. Zero if the tail is heavy.
double InvertedTime::saddle_point(double x) const {
  return saddles_.get(x, [&] {
    const auto exponent = [&](double depth) {  // at s = -depth / x
      const double tail = -remainder(-depth / x).complement.real() / depth;
      return tail > 0 && tail < 1e280 ? std::log(tail) - depth : infinity;
    };
    if (exponent(1) == infinity) return 0.0;
    // The exponent is convex. It may be least at a singularity, from which the line keeps a margin.
    constexpr double margin = 0.5;
    const Minimum least = unimodal_minimum(
        exponent, {.start = 1, .stride = 4, .low = 1, .high = 1e7, .resolution = margin});
    return -std::max(least.point - margin, 1.0) / x;
  });
}

double InvertedTime::known(double x, Component component) const {
  if (component == pdf) return known_density(x);
  if (component == sf) return known_probability(x, Side::upper);
  return setup().atom + known_probability(x, Side::lower);
}

double InvertedTime::aim(Component component, double value) const {
  const Setup& own = setup();
  // A density has a unit, so its error is judged against its natural size.
  if (component != pdf) return own.tolerance;
  return own.tolerance * std::max(std::abs(value), 1 / own.scale);
}

InvertedTime::Inverted InvertedTime::estimate(double x, Component component, double target) const {
  const Setup& own = setup();
  const double offset = known(x, component);
  x = std::clamp(x, least_time, greatest_time);
  const double floor = rounding_floor(component, own.atom);
  const auto enough = [&](double rest) {
    const double needed = std::min(aim(component, offset + rest), clear_of(target) / 10);
    return std::max(leeway(offset + rest, target), needed - floor);
  };
  Estimate best = own.inverter->at(x, component, std::cref(enough));  // a copy would allocate
  best = {offset + best.value, best.error + floor};
  const bool in_tail = component != cdf && own.tolerance <= inversion_tolerance &&
                       !is_settled(best, target) && continues_left() &&
                       (component == sf || x > 4 * own.scale);
  if (!in_tail) return {best};
  const Inverted moved = move_left(x, component, target, offset, best);
  return {estimate_shifted(x, component, target, moved), moved.shift};
}

/// Whether overflow has stopped the search for the saddle point, and logarithms can go on.
bool InvertedTime::needs_later_origin(double x, double shift) const {
  if (-shift * x < 3 * shifted_depth) return false;
  const double exponent = log_transform(shift).real();
  return exponent > 3 * shifted_depth && exponent < infinity;
}

InvertedTime::Inverted InvertedTime::move_left(double x, Component component, double target,
                                               double offset, Estimate best) const {
  const auto wanted = [&](double rest) {
    const double value = offset + rest;
    return std::max(leeway(value, target), std::min(aim(component, value), relative(value)));
  };
  double shift = 0;
  for (const double grid : saddle_grids) {
    if (is_settled(best, target)) break;
    shift = saddle_point(std::exp2((std::ceil(grid * std::log2(x)) - 0.5) / grid));
    if (shift == 0 || needs_later_origin(x, shift)) break;
    Estimate shifted = setup().inverter->at(x, component, wanted, shift);
    // A tail's rounding is a pole at s = 0, which counts until the line is well past it.
    if (const double pole = tail_rounding * earlier_alias(x, shift);
        component == sf && pole > shifted.error) {
      shifted.error += pole * std::min(magnitude(remainder(shift).value), 1.0);  // a part has less
    }
    // A transform that fails far left of the axis can look converged, but does not agree.
    const bool agrees = std::abs(offset + shifted.value - best.value) <= 10 * best.error;
    if (agrees && shifted.error < best.error) best = {offset + shifted.value, shifted.error};
  }
  return {best, shift};
}

/// Each later origin lets the search for the saddle point go further.
Estimate InvertedTime::estimate_shifted(double x, Component component, double target,
                                        Inverted best) const {
  const double span = setup().span;
  for (double t = x; best.shift < 0 && !is_settled(best, target);) {
    // Chernoff's bound. A density is about -s times its tail.
    const double bound = std::exp(log_transform(best.shift).real() + best.shift * x);
    if (bound * (component == pdf ? -best.shift : 1) < relative(0)) return {0, relative(0)};
    const double window = std::exp2(std::ceil(std::log2(shifted_depth / -best.shift)));
    // Nearby times share an origin.
    double origin = (std::floor(4 * x / window) - 4) * window / 4;
    if (ShiftedTime::keeps_lattice(span, window)) origin = std::floor(origin / span) * span;
    if (!(x - origin < 0.75 * t)) break;
    t = x - origin;
    const InvertedTime& later = *shifted_.get(
        {origin, window}, [&] { return std::make_unique<ShiftedTime>(*this, origin, window); });
    const Inverted found = later.move_left(t, component, target, 0, best);
    // The law now reaches back before zero.
    const double size = component == pdf ? 1 / t : 1;
    const double error = found.error + size * earlier_alias(t, found.shift);
    best = {error < best.error ? Estimate{found.value, error} : best, found.shift};
  }
  return {best.value, best.error};
}

Estimate InvertedTime::estimate_in_parts(double x, Component component) const {
  const Parts& all = parts_.get([&] { return parts(); });
  Estimate total{0, all.empty() ? infinity : 0};
  for (const std::shared_ptr<const InvertedTime>& part : all) {
    const Estimate own = part->estimate(x, component, not_a_number);
    total = {total.value + own.value, total.error + own.error};
  }
  return total;
}

double InvertedTime::invert(double x, Component component, double target) const {
  const Inverted whole = estimate(x, component, target);
  Estimate best{whole.value, whole.error};
  if (whole.shift < 0 && !is_settled(whole, target)) {
    const Estimate parted = estimate_in_parts(x, component);
    if (parted.error < best.error) best = parted;
  }
  if (best.error > leeway(best.value, target)) {
    report_absolute_error(best.error, std::max(aim(component, best.value), setup().tolerance),
                          setup().cause, x);
    if (!std::isnan(target)) {
      report_absolute_error(
          best.error, clear_of(target),
          "the quantile's level is too near the error of inversion; ask for a less extreme "
          "one",
          x);
    }
    if (whole.shift < 0 && component == sf) {
      report_relative_error(
          best.error / relative(best.value) * tail_tolerance, tail_tolerance,
          "this tail is too steep, or too near a kink, to keep its relative accuracy; "
          "rely only on its absolute error",
          x);
    }
  }
  return best.value;
}

double InvertedTime::probability_against(double x, Side side, double target) const {
  const Setup& own = setup();
  const double atom = own.atom;
  if (x == 0) {
    if (side == Side::lower) return atom;
    if (atom < 0.5) return 1 - atom;
    // The complement at a huge s has the digits that 1 - atom loses, unless mass lies below 1 / s.
    const double far = transform(1e30 / own.scale).complement.real();
    return std::abs(far - (1 - atom)) <= 4 * epsilon ? far : 1 - atom;
  }
  const Component component = side == Side::upper ? sf : cdf;
  if (std::isnan(target) && x > least_time && x < greatest_time) {
    // This settles most points of a curve, and takes less time than choosing among the methods.
    const Estimate rest = own.inverter->shortest_series(x, component);
    const double error = rest.error + rounding_floor(component, atom);
    const double value = error <= own.tolerance ? known(x, component) + rest.value : 0;
    if (error <= (component == sf ? relative(value) : own.tolerance)) {
      report_absolute_error(error, own.tolerance, own.cause, x);
      return value;
    }
  }
  return invert(x, component, target);
}

double InvertedTime::probability(double x, Side side) const {
  return probability_against(x, side, not_a_number);
}

double InvertedTime::quantile(double p, Side side) const {
  if (!setup().is_step_function) return TimeLaw::quantile(p, side);
  const double slack = std::min(step_slack, 1e-3 * std::min(p, 1 - p));
  return TimeLaw::quantile(side == Side::lower ? p - slack : p + slack, side);
}

double InvertedTime::density(double x) const {
  if (setup().is_step_function) return 0;
  const auto at = [&](double t) { return invert(t, pdf, not_a_number); };
  const double atom = setup().atom;
  // Zero stands for the limit from the right.
  if (remainder_is_direct()) {
    const double least = 1e-100 * setup().scale;
    const double value = at(std::max(x, least));
    const bool has_pole =
        x == 0 && value * setup().scale > 1e-6 && value > 1.001 * at(1e20 * least);
    return has_pole ? infinity : value;
  }
  // The rounding of the atom acts like a pulse at zero, so the density is read some way from it.
  const double t = std::max(x, 1e-6 * setup().scale);
  const double value = at(t);
  const double error = 500 * epsilon * atom / t + (t > x ? std::abs(at(2 * t) - value) : 0);
  report_absolute_error(error, setup().tolerance * std::max({1.0, value, 1 / setup().scale}),
                        "the density so near zero is lost in rounding; take differences of cdf", x);
  return value;
}

}  // namespace qcore::detail
