// A time in another unit, or after a constant delay: Y = a X + b.
//
// The arrivals during Y are those during X at a times the rate, plus an independent Poisson number
// during b. Every sum below has positive terms, so Y keeps the relative accuracy of X.

#include <algorithm>
#include <cmath>

#include "distributions/input_law.hpp"
#include "distributions/lattice.hpp"
#include "distributions/phase_representation.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/sequences/convolve.hpp"
#include "runtime/checks.hpp"
#include "variables/log_scale.hpp"

namespace qcore {

using namespace detail;

namespace {

/// An atom that rounding has put just above a short decimal goes back, so 0.1 + 0.2 counts as 0.3.
double down_to_decimal(double x) {
  const double decimal = std::round(x * 1e9) / 1e9;
  return x < 1e5 && decimal < x && x - decimal <= 2 * epsilon * x ? decimal : x;
}

/// x to factor x / divisor + shift. The divisor is kept apart so that 300 / 1000 is exactly 0.3.
struct AffineMap {
  double factor = 1;
  double divisor = 1;
  double shift = 0;

  [[nodiscard]] double scale() const { return factor / divisor; }
  [[nodiscard]] double stretch(double x) const { return factor * x / divisor; }
  /// A sum keeps to its lattice. With a factor, atoms lie where the same arithmetic puts samples.
  [[nodiscard]] double operator()(double x) const {
    return factor == divisor ? down_to_decimal(stretch(x) + shift) : stretch(x) + shift;
  }
  [[nodiscard]] double inverse(double y) const { return (y - shift) * divisor / factor; }

  /// This map after another.
  [[nodiscard]] AffineMap after(const AffineMap& inner) const {
    if (divisor == 1 || inner.divisor == 1) {
      return {factor * inner.factor, divisor * inner.divisor, (*this)(inner.shift)};
    }
    return {factor * inner.scale(), divisor, (*this)(inner.shift)};
  }
};

class AffineLaw final : public InputLaw {
 public:
  AffineLaw(Distribution base, AffineMap map)
      : InputLaw(map(law_of(base).mean())),
        owner_(std::move(base)),
        base_(law_of(owner_)),
        map_(map),
        delay_(map.shift) {}

  const Distribution& base() const { return owner_; }
  const AffineMap& map() const { return map_; }

  Support support() const override {
    return {map_(base_.support().low), map_(base_.support().high)};
  }
  Nesting nesting() const override { return base_.nesting(); }
  double tail_index() const override { return base_.tail_index(); }
  double typical_value() const override { return map_(base_.typical_value()); }

  Extended moment(std::size_t order) const override {
    if (order == 1) return mean();
    Extended total;
    for (const Extended part : moment_parts(order)) total += part;
    return total;
  }

  Extended central_moment(std::size_t order) const override {
    return base_.central_moment(order) * power(Extended(map_.scale()), order);
  }

  double probability(double x, Side side) const override {
    return base_.probability_anywhere(preimage(x), side);
  }
  double log_probability(double x, Side side) const override {
    return log_probability_anywhere(base_, preimage(x), side);
  }
  double density(double x) const override {
    return base_.density_anywhere(preimage(x)) / map_.scale();
  }
  double log_density(double x) const override {
    return log_density_anywhere(base_, preimage(x)) - std::log(map_.scale());
  }
  double quantile(double p, Side side) const override { return map_(base_.quantile(p, side)); }

  void sample(std::span<double> levels) const override {
    base_.sample(levels);
    for (double& x : levels) x = map_(x);
  }

  double integrated_sf(double x, Side side) const override {
    const double area = map_.stretch(base_.integrated_sf(std::max(map_.inverse(x), 0.0), side));
    return area + law_of(delay_).integrated_sf(x, side);
  }

  double damped_cdf(double rate, double x) const override {
    if (x < map_.shift) return 0;
    return std::exp(-rate * map_.shift) * base_.damped_cdf(rate * map_.scale(), preimage(x));
  }

  Transform transform(Complex s) const override {
    const Transform own = base_.transform(scaled(s));
    if (map_.shift == 0 || !is_finite(own.value)) return own;
    const Transform both = delay_transform(s * map_.shift) * own;
    return s.real() < 0 && !is_finite(both.value) ? divergent : both;
  }

  Complex log_transform(Complex s) const override {
    return base_.log_transform(scaled(s)) - s * map_.shift;
  }

  Complex transform_remainder(Complex s) const override {
    const Complex own = base_.transform_remainder(scaled(s));
    if (map_.shift == 0 || !is_finite(own)) return own;
    const Complex z = s * map_.shift;
    return own + delay_remainder(z) +
           delay_transform(z).complement * base_.transform(scaled(s)).complement;
  }

  std::optional<double> gamma_scale() const override {
    const std::optional<double> own = map_.shift == 0 ? base_.gamma_scale() : std::nullopt;
    return own ? std::optional(map_.stretch(*own)) : own;
  }

  ArrivalCounts counts(double rate, std::size_t size, std::size_t bias) const override {
    const double own_rate = rate * map_.scale();
    if (map_.shift == 0 || rate == 0) return base_.counts(own_rate, size, bias);
    const ArrivalCounts own =
        bias == 0 ? base_.counts(own_rate, size, 0) : weighted_counts(own_rate, size, bias);
    ArrivalCounts total = counts_of_sum(own, law_of(delay_).counts(rate, size, 0),
                                        std::min(own_rate * base_.mean(), 1e300), size);
    if (total.mass.size() < size && total.tail <= vanishing) total.tail = total.excess = 0;
    return total;
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    std::vector<Complex> own = base_.discounted_counts(rate * map_.scale(), scaled(s), size, floor);
    if (map_.shift == 0) return own;
    const std::vector<Complex> delayed = law_of(delay_).discounted_counts(rate, s, size, floor);
    return convolve(std::span<const Complex>(own), std::span(delayed), size);
  }

  /// Noise in measured times is told by their last bits, which the map would spoil. So the atoms
  /// move to their lattice first.
  std::vector<Atom> atoms() const override {
    std::vector<Atom> all = base_.atoms();
    if (all.empty()) return all;
    const std::optional<Lattice>& lattice = lattice_.get([&] { return lattice_of({&base_}); });
    const bool noisy =
        lattice && (lattice->relative_noise > Lattice::rounding || lattice->absolute_noise > 0);
    for (Atom& atom : all) {
      atom.time = map_(noisy ? lattice->point(std::round(atom.time / lattice->span)) : atom.time);
    }
    return joined(std::move(all));
  }

  std::vector<Atom> peaks() const override {
    std::vector<Atom> all = base_.peaks();
    for (Atom& peak : all) peak.time = map_(peak.time);
    return all.empty() ? InputLaw::peaks() : all;
  }

  std::shared_ptr<const PhaseRepresentation> phase_type() const override {
    const auto own = map_.shift == 0 ? base_.phase_type() : nullptr;
    if (!own) return {};
    const auto made = std::make_shared<PhaseRepresentation>(*own);
    for (double& rate : made->chain.moves) rate = map_.inverse(rate);
    for (double& rate : made->chain.exits) rate = map_.inverse(rate);
    return made;
  }

  std::span<const double> edges() const override {
    return edges_.get([&] {
      // Whatever the law does at zero, it now does at the shift.
      Vector all(map_.shift > 0 && base_.support().low == 0 ? 1 : 0, map_.shift);
      for (const double edge : base_.edges()) all.push_back(map_(edge));
      all.erase(std::unique(all.begin(), all.end()), all.end());
      return all;
    });
  }

  Regularity regularity() const override {
    return regularity_.get([&] {
      Regularity made = base_.regularity();
      for (double& period : made.periods) period = map_.stretch(period);
      if (std::optional<Lattice>& lattice = made.lattice) {
        lattice->span = map_.stretch(lattice->span);
        lattice->absolute_noise = map_.stretch(lattice->absolute_noise);
        lattice->deviation += 2 * epsilon;
      }
      if (const auto own = std::exchange(made.tilted_periods, {}); own && map_.shift == 0) {
        made.tilted_periods = [this, own](double shift) {
          Vector periods = own(scaled(shift).real());
          for (double& period : periods) period = map_.stretch(period);
          return periods;
        };
      }
      if (map_.shift == 0) return made;
      // A delay makes a law more peaked, and moves the spacings at which its sums bunch.
      const bool has_modes = made.rough || !made.periods.empty();
      made.merge({.rough = true, .lattice = Lattice{map_.shift}});
      const bool is_on_lattice = made.lattice && is_discrete(base_);
      if (is_on_lattice) made.periods.clear();
      const double finest = is_on_lattice ? 2 * made.lattice->span : 0;
      made.merge(has_modes ? scanned_periods(finest)
                           : Regularity{.periods = InputLaw::regularity().periods, .cost = 0});
      return made;
    });
  }

 private:
  /// Transforms divide by s, and 1 / s must not overflow.
  Complex scaled(Complex s) const {
    const Complex z = s * map_.scale();
    return magnitude(z) < 1e-305 ? 0 : z;
  }

  /// The inverse of the map, kept on the right side of each edge however it rounds.
  double preimage(double x) const {
    const std::span<const double> all = base_.edges();
    const auto next = std::ranges::partition_point(all, [&](double at) { return map_(at) <= x; });
    const double last = next == all.begin() ? 0 : *std::prev(next);
    if (x == map_(last)) return last;
    const double y = std::max(map_.inverse(x), last);
    return next == all.end() ? y : std::min(y, std::nextafter(*next, 0.0));
  }

  /// The terms of E(a X + b)^order by the binomial theorem, from that in X^order down.
  std::vector<Extended> moment_parts(std::size_t order) const {
    const Extended scale = map_.scale();
    std::vector<Extended> parts;
    Extended factor = power(scale, order);
    for (std::size_t k = order; !factor.is_zero(); --k) {
      parts.push_back(k == 0 ? factor : factor * base_.moment(k));
      factor *= map_.shift / scale * (static_cast<double>(k) / static_cast<double>(order - k + 1));
      check_interrupt();
    }
    return parts;
  }

  /// The arrivals during X, when X is weighted by (a X + b)^bias: a mixture of its own weightings.
  ArrivalCounts weighted_counts(double rate, std::size_t size, std::size_t bias) const {
    const Extended norm = moment(bias);
    ArrivalCounts total;
    std::size_t order = bias;
    for (const Extended part : moment_parts(bias)) {
      if (const double weight = (part / norm).value(); weight > 0) {
        const ArrivalCounts own = base_.counts(rate, size, order);
        add_to(total.mass, own.mass, weight);
        total.tail += weight * own.tail;
      }
      --order;
    }
    return total;
  }

  Distribution owner_;
  const InputLaw& base_;
  AffineMap map_;
  Deterministic delay_;
  Lazy<Vector> edges_;
  Lazy<std::optional<Lattice>> lattice_;
  Lazy<Regularity> regularity_;
};

Distribution mapped(const Distribution& time, const AffineMap& map) {
  const InputLaw& law = law_of(time);
  if (const auto* inner = dynamic_cast<const AffineLaw*>(&law)) {
    return mapped(inner->base(), map.after(inner->map()));
  }
  if (map.factor == map.divisor && map.shift == 0) return time;
  const auto in_range = [](double x) { return x >= 1e-300 && x <= 1e300; };
  const double typical = map.stretch(law.typical_value());
  if (!in_range(map.scale())) refuse("the factor", "between 1e-300 and 1e300", map.scale());
  if (!in_range(typical)) refuse("the scaled time", "between 1e-300 and 1e300", typical);
  if (!(map.shift <= 1e300)) refuse("the shift", "at most 1e300", map.shift);
  // Constants have exact methods of their own. A law can also shrink to one beside its shift.
  const Support range = law.support();
  if (map(range.low) == map(range.high)) return Deterministic(map(range.low));
  return make<Distribution, AffineLaw>(time, map);
}

}  // namespace

Distribution operator*(double factor, const Distribution& time) {
  return mapped(time, {.factor = check_positive("the factor", factor)});
}

Distribution operator/(const Distribution& time, double divisor) {
  return mapped(time, {.divisor = check_positive("the divisor", divisor)});
}

Distribution operator+(const Distribution& time, double shift) {
  return mapped(time, {.shift = check_nonnegative("the shift", shift)});
}

Distribution operator*(const Distribution& time, double factor) { return factor * time; }
Distribution operator+(double shift, const Distribution& time) { return time + shift; }

}  // namespace qcore
