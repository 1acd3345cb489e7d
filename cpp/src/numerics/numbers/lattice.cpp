#include "numerics/numbers/lattice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// Two roundings to single precision, as of a measurement and of its change of unit.
constexpr double single_noise = 0x1p-23;
/// What an argument may carry: a running sum of a thousand equal steps stays within it.
constexpr double argument_noise = 1e-13;
/// Seconds since 1970 are multiples of 2^-22. A few differences may share three more zero bits.
constexpr double coarsest_timestamp = 0x1p-19;
/// In another unit, that resolution shows as the least gap between times. It is taken for noise
/// only among this many times, and on a lattice this much coarser. Milliseconds are 4194 times so.
constexpr std::size_t many_times = 32;
constexpr double scaled_timestamp_margin = 2000;
/// A span is at least this many times the noise, or chance would put any times on it.
constexpr double noise_margin = 32;
/// Chance puts one or two times on a lattice far more easily.
constexpr double margin_of_few = 1000;
/// A number of no more bits than this is taken to be meant as it is.
constexpr double few_bits = 0x1p-12;
constexpr double most_spans = 1e9;
/// A span that is no short decimal must be this much coarser than one that is, to be believed.
constexpr double decimal_preference = 100;

bool is_single(double x) {
  return x <= std::numeric_limits<float>::max() && static_cast<float>(x) == x;
}

/// Small whole numbers are exact in any precision.
bool may_be_rounded(double x) { return x >= 0x1p24 || x != std::floor(x); }

/// The greatest power of two that divides all the times.
double binary_resolution(std::span<const double> times) {
  double unit = std::ldexp(1.0, std::ilogb(times.back()));
  for (const double time : times) {
    while (unit > epsilon * times.back() && time / unit != std::floor(time / unit)) unit /= 2;
  }
  return unit;
}

double least_gap(std::span<const double> times, double above) {
  double least = infinity;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] - times[i - 1] > above) least = std::min(least, times[i] - times[i - 1]);
  }
  return least;
}

/// The power of ten that makes a short decimal whole, or zero. Such powers are exact up to 1e22.
double decimal_scale(double span) {
  for (double scale = 1; scale <= 1e22 && span * scale < 1e6; scale *= 10) {
    if (std::round(span * scale) / scale == span) return scale;
  }
  return 0;
}

/// Whether a lattice explains the times better than one that was found first: it is coarser, or it
/// is the only short decimal of the two.
bool is_likelier(const Lattice& later, const Lattice& first) {
  const bool is_rounder = decimal_scale(later.span) > 0 && decimal_scale(first.span) == 0;
  return later.span > (is_rounder ? 1 / decimal_preference : 1.5) * first.span;
}

/// Looks for the span of positive times with a given noise.
class SpanSearch {
 public:
  SpanSearch(std::span<const double> times, double relative, double absolute, double margin)
      : times_(times), relative_(relative), absolute_(absolute) {
    const double median = times[(times.size() - 1) / 2];
    finest_ = std::max(margin * noise(median), median / most_spans);
  }

  [[nodiscard]] std::optional<Lattice> find() const {
    if (!(finest_ > 0)) return {};
    const double decimal = decimal_span();
    const double rational = rational_span();
    const double span = rational > decimal_preference * decimal ? rational : decimal;
    if (span == 0) return {};
    Lattice found{span, relative_, absolute_};
    for (const double x : times_) {
      found.deviation = std::max(found.deviation, std::abs(1 - span * std::round(x / span) / x));
    }
    return found;
  }

 private:
  double noise(double x) const { return relative_ * x + absolute_; }

  bool holds_all(double span) const {
    return std::ranges::all_of(
        times_, [&](double x) { return std::abs(x - span * std::round(x / span)) <= noise(x); });
  }

  /// The greatest common divisor, in the coarsest decimal unit that holds the times. Zero if none.
  double decimal_span() const {
    for (int digits = -static_cast<int>(std::log10(times_.back())) - 1; digits < 300; ++digits) {
      const double unit = std::pow(10.0, -digits);
      if (unit < finest_ || times_.back() / unit > 0x1p62) break;
      if (!holds_all(unit)) continue;
      std::int64_t divisor = 0;
      for (const double x : times_) divisor = std::gcd(divisor, std::llround(x / unit));
      const auto whole = static_cast<double>(divisor);
      return digits > 0 ? whole / std::pow(10.0, digits) : whole * unit;
    }
    return 0;
  }

  /// The least q for which some p / q lies in [low, high], by continued fractions.
  static double least_denominator(double low, double high) {
    double before = 0;
    double last = 1;
    while (std::ceil(low) > high && last < most_spans) {
      const double whole = std::floor(low);
      low = 1 / (std::exchange(high, 1 / (low - whole)) - whole);
      const double term = std::ceil(low) <= high ? std::ceil(low) : std::floor(low);
      before = std::exchange(last, term * last + before);
    }
    return last;
  }

  /// Euclid's algorithm with error bounds. Lengths come in ascending order, so that each is
  /// measured with a span that the one before has made sharp enough. Zero if there is none.
  double rational_span() const {
    const double first = times_.front();
    double span = 0;
    double doubt = 0;  // relative
    const auto take = [&](double length, double error) {
      if (length <= noise_margin * error) return true;
      const double own = error / length;
      if (span == 0) span = length, doubt = own;
      const double ratio = length / span;
      span /= least_denominator(ratio * (1 - doubt - own), ratio * (1 + doubt + own));
      if (own < doubt) span = length / std::round(length / span), doubt = own;
      return span >= finest_;
    };
    const double slack = 2 * noise(times_.back());
    const double gap = least_gap(times_, noise_margin * slack);
    if (gap < first && !take(gap, slack)) return 0;
    bool took_first = false;
    for (const double x : times_) {
      if (x - first > first && !std::exchange(took_first, true) && !take(first, noise(first))) {
        return 0;
      }
      if (!take(x - first, noise(x) + noise(first))) return 0;
    }
    if (!take(first, noise(first)) || !take(times_.back(), noise(times_.back())) || span == 0) {
      return 0;
    }
    return centred(span);
  }

  /// The middle of the spans that give each time the same multiple. Zero if there are none.
  double centred(double span) const {
    double low = 0;
    double high = infinity;
    for (const double x : times_) {
      const double whole = std::round(x / span);
      if (whole == 0 && x > noise(x)) return 0;
      if (whole == 0) continue;
      low = std::max(low, (x - noise(x)) / whole);
      high = std::min(high, (x + noise(x)) / whole);
    }
    if (low > high) return 0;
    const double plain = times_.back() / std::round(times_.back() / span);
    return plain >= low && plain <= high ? plain : low / 2 + high / 2;
  }

  std::span<const double> times_;
  double relative_;
  double absolute_;
  double finest_;
};

}  // namespace

Steps Lattice::steps_in(double x) const {
  const double nearest = std::round(x / span);
  const bool single =
      is_single(x) && may_be_rounded(x) && binary_resolution({&x, 1}) < few_bits * x;
  const double own = relative_noise > rounding ? relative_noise : deviation + argument_noise;
  const double relative = std::max(single ? single_noise : 0, own);
  const double noise = std::min(relative * x + (nearest > 0 ? absolute_noise : 0), span / 16);
  const double offset = std::fma(-nearest, span, x);
  if (std::abs(offset) <= noise || nearest >= 0x1p52) return {nearest, 0};
  return offset > 0 ? Steps{nearest, offset} : Steps{nearest - 1, offset + span};
}

double Lattice::point(double whole) const {
  const double scale = decimal_scale(span);
  return scale > 0 ? whole * std::round(span * scale) / scale : whole * span;
}

std::optional<Lattice> lattice_through(std::span<const double> times) {
  while (!times.empty() && times.front() == 0) times = times.subspan(1);
  if (times.empty() || !(times.back() < infinity)) return {};
  const auto search = [&](double relative, double absolute, double margin) {
    return SpanSearch(times, relative, absolute, margin).find();
  };
  const std::optional<Lattice> exact = times.front() == times.back()
                                           ? Lattice{times.front()}
                                           : search(Lattice::rounding, 0, noise_margin);
  if (std::ranges::none_of(times, may_be_rounded)) return exact;
  const double resolution = binary_resolution(times);
  if (resolution >= few_bits * times.back()) return exact;
  // Noisy times lie exactly on the far finer lattice of their own last bit.
  const double margin = times.size() < 3 ? margin_of_few : noise_margin;
  std::optional<Lattice> noisy;
  if (std::ranges::all_of(times, is_single)) noisy = search(single_noise, 0, margin);
  if (resolution <= coarsest_timestamp && resolution > Lattice::rounding * times.back()) {
    const std::optional<Lattice> stamped = search(Lattice::rounding, resolution, margin);
    if (stamped && (!noisy || is_likelier(*stamped, *noisy))) noisy = stamped;
  }
  if (!noisy && times.size() >= many_times) {
    const double gap = least_gap(times, Lattice::rounding * times.back());
    noisy = search(Lattice::rounding, 1.01 * gap, scaled_timestamp_margin);
  }
  // Even times that are exact multiples of the least of them may each have been rounded.
  return noisy && (!exact || noisy->span > 0.99 * exact->span) ? noisy : exact;
}

std::optional<Lattice> common_lattice(const Lattice& a, const Lattice& b) {
  const std::array spans{std::min(a.span, b.span), std::max(a.span, b.span)};
  // A span that is lost in the rounding of the other moves none of its points.
  const bool is_one = a.span == b.span || spans[0] < negligible * spans[1];
  const std::optional<Lattice> both =
      is_one ? Lattice{spans[1]} : SpanSearch(spans, Lattice::rounding, 0, noise_margin).find();
  if (!both) return {};
  return Lattice{both->span, std::max(a.relative_noise, b.relative_noise),
                 std::max(a.absolute_noise, b.absolute_noise),
                 both->deviation + std::max(a.deviation, b.deviation)};
}

}  // namespace qcore::detail
