// The inverter, for a transform of which little is known. Its own estimate covers the cut of the
// series. Two errors remain that the library's transforms do not have:
//
// - Aliasing, since the function may grow. Each time is summed on two lines, which alias by
//   different amounts and round independently, so that their difference measures both.
// - Oscillations above the last node, which the search for singularities has listed.

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "numerics/inversion/general/methods.hpp"
#include "numerics/inversion/inverter.hpp"
#include "numerics/inversion/sampling.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// The second line is damped this much less, and so aliases seven times as much.
constexpr double damping_gap = 2;
/// Damping is added in steps of this size, so that neighbouring times share their lines.
constexpr double damping_step = 4;
/// Enough for t^100. Rounding spoils any more.
constexpr double most_damping = 300;
/// The relative error assumed of a transform's values.
constexpr double transform_noise = 4 * epsilon;
/// The inverter's own limit on a series.
constexpr std::size_t longest_series = 2048 * first_terms;
/// The values that one octave may spend on measuring resonances: 32 MB.
constexpr std::size_t measuring_budget = std::size_t{1} << 21;

/// A long series is the sign of a delay, whose phase at node k is rounded by about k epsilons,
/// alike on both lines. This is that error in a run of nodes from `first` on, on `FourierSeries`'
/// scale of noise. `start` holds the series' first values.
double phase_noise(std::span<const Complex> start, std::size_t first,
                   std::span<const Complex> run) {
  double largest = 0;
  double total = 0;
  for (const std::span<const Complex> values : {start, run}) {
    for (const Complex value : values) {
      largest = std::max(largest, magnitude(value));
      total += magnitude(value);
    }
  }
  if (largest == 0) return 0;
  double squares = 0;
  for (std::size_t k = 0; k < run.size(); ++k) {
    squares += std::norm(run[k] / largest * static_cast<double>(first + k));
  }
  return epsilon * std::sqrt(squares * (largest / total));
}

/// The transform on the two lines with which each octave begins, taken in one call.
class FirstValues {
 public:
  FirstValues(const ComplexFunction& transform, std::vector<BromwichLine> lines)
      : transform_(&transform), lines_(std::move(lines)) {
    std::vector<Complex> points;
    points.reserve(lines_.size() * first_terms);
    for (const BromwichLine& line : lines_) append_nodes(line, 0, first_terms, points);
    values_ = sample_checked("transform", transform, points);
  }

  /// An `Inverter::Sampler`, which calls the transform for any other nodes.
  double operator()(BromwichLine line, std::size_t first, std::span<Complex> values) const {
    // Lines come in pairs, by octave.
    auto own = std::ranges::lower_bound(lines_, line.period, {}, &BromwichLine::period);
    if (own->abscissa != line.abscissa) ++own;
    const auto known = std::span(values_).subspan(
        static_cast<std::size_t>(own - lines_.begin()) * first_terms, first_terms);
    if (first == 0 && own->abscissa == line.abscissa) {
      std::ranges::copy(known, values.begin());
      return transform_noise;
    }
    std::vector<Complex> points;
    append_nodes(line, first, values.size(), points);
    std::ranges::copy(sample_checked("transform", *transform_, points), values.begin());
    return transform_noise + (first == 0 ? 0 : phase_noise(known, first, values));
  }

 private:
  const ComplexFunction* transform_;
  std::vector<BromwichLine> lines_;
  std::vector<Complex> values_;
};

double octave_period(int octave) { return BromwichLine::for_octave(octave).period; }

double second_line_shift(int octave, double shift) {
  return shift - damping_gap / octave_period(octave);
}

/// The work on the times of one octave.
class OctaveInverse {
 public:
  OctaveInverse(const ComplexFunction& transform, const FirstValues& first, int octave,
                const Singularities& singularities, double damping, double tolerance)
      : transform_(&transform),
        singularities_(&singularities),
        inverter_(Inverter::Sampler(std::cref(first)), 1, {}, damping),
        octave_(octave),
        period_(octave_period(octave)),
        damping_(damping),
        tolerance_(tolerance) {}

  /// The function at t, with more damping for as long as that helps.
  Estimate at(double t) {
    Estimate best;
    for (double extra = 0; damping_ + extra < most_damping;) {
      const auto [estimate, wanted] = on_two_lines(t, extra);
      if (extra > 0 && !(estimate.error < best.error) && !within(estimate, tolerance_)) break;
      best = estimate;
      most_extra_ = std::max(most_extra_, extra);
      if (wanted == 0) break;
      extra += damping_step * std::ceil(std::min(wanted, most_damping / 4) / damping_step);
    }
    return best;
  }

  /// The line with the most damping that a time has needed.
  [[nodiscard]] BromwichLine last_line() const { return line(most_extra_); }

 private:
  [[nodiscard]] double shift(double extra) const { return singularities_->shift + extra / period_; }
  [[nodiscard]] BromwichLine line(double extra) const {
    return BromwichLine::for_octave(octave_, damping_, shift(extra));
  }
  [[nodiscard]] double half_allowed(double value) const {
    return allowed_error(value, tolerance_) / 2;
  }
  [[nodiscard]] double index_of(double frequency) const {
    return frequency * period_ / (2 * std::numbers::pi);
  }
  [[nodiscard]] Estimate series_at(double t, double shift, std::size_t terms) const {
    return inverter_.refine({octave_, shift, 0, terms}, t, 0, [](double) { return infinity; })
        .estimate;
  }

  /// The estimate with `extra` damping, and how much more would help.
  std::pair<Estimate, double> on_two_lines(double t, double extra) {
    const Inverter::Refined first = past_resonances(t, extra);
    const Estimate& sum = first.estimate;
    const Estimate second = series_at(t, second_line_shift(octave_, shift(extra)), first.terms);
    const double difference = second.value - sum.value;
    const double aliasing = std::abs(difference) + alias_share_ * std::abs(sum.value);
    const Estimate plain{sum.value, sum.error + aliasing};
    const double allowed = half_allowed(sum.value);
    if (within(plain, tolerance_) || !(aliasing > std::max(allowed, sum.error))) return {plain, 0};

    // The lines hold the first alias in a known ratio. Taking it out spares a smooth function two
    // more lines. A long series has errors of phase, which could pass for an alias.
    if (first.terms == first_terms) {
      const Estimate corrected{sum.value - difference / std::expm1(damping_gap),
                               sum.error + second.error + noise_at(t, extra)};
      if (within(corrected, tolerance_)) return {corrected, 0};
    }
    return {plain, damping_gap + std::log(aliasing / allowed)};
  }

  /// A bound on the part of the lines' difference at t that is not aliasing. Under the damping,
  /// noise is level through the period, while aliasing dies away. So it is read near the end.
  [[nodiscard]] double noise_at(double t, double extra) const {
    double total = 0;
    for (const double share : {0.7, 0.75, 0.8}) {
      const double late = share * period_;
      const double second =
          series_at(late, second_line_shift(octave_, shift(extra)), first_terms).value;
      const double difference = second - series_at(late, shift(extra), first_terms).value;
      total += std::abs(difference) * std::exp(line(extra).abscissa * (t - late));
    }
    // Three samples of noise fall this far short of a fourth less than once in a thousand.
    return 8 * total;
  }

  /// The series at t, long enough to take in every resonance that matters there, or else with
  /// their size in its error.
  Inverter::Refined past_resonances(double t, double extra) {
    const Inverter::Tolerance tolerance = [this](double value) { return half_allowed(value); };
    for (std::size_t terms = first_terms;;) {
      Inverter::Refined sum = inverter_.refine({octave_, shift(extra), 0, terms}, t, 0, tolerance);
      const double allowed = half_allowed(sum.estimate.value);
      double unseen = 0;
      terms = sum.terms;
      for (const Resonance& resonance : singularities_->resonances) {
        // A series' own estimate is sure to notice only the lower half of its frequencies.
        const double needed = 2 * index_of(resonance.frequency);
        if (needed <= static_cast<double>(terms) || resonance.rate * t < -750) continue;
        double size = resonance.amplitude * std::exp(resonance.rate * t);
        if (size > allowed && std::max(sum.estimate.error, unseen) <= 2 * allowed) {
          size = std::min(size, measured(resonance.seen, sum.terms, t));
        }
        if (size > allowed && needed <= longest_series) {
          terms = std::bit_ceil(static_cast<std::size_t>(std::ceil(needed)));
          break;
        }
        unseen = std::max(unseen, size);
      }
      sum.estimate.error += unseen;
      if (terms == sum.terms) return sum;
    }
  }

  /// What the frequencies around a stretch add up to at t. The harmonics of a periodic function
  /// are each large, but cancel between its jumps. A window as long as the series shows that.
  double measured(Stretch stretch, std::size_t terms, double t) {
    const double width = 8 * index_of(stretch.length);
    const double centre = index_of(stretch.from + stretch.length / 2);
    if (width > longest_series || centre > 1 / epsilon) return infinity;
    const std::size_t count = std::max(terms, std::bit_ceil(static_cast<std::size_t>(width)));
    // Neighbours share a window, which is above 1/2 wherever one of them can lie.
    const std::size_t step = count / 16;
    const std::size_t middle = (static_cast<std::size_t>(centre) + step / 2) / step * step;
    if (middle < count / 2) return infinity;
    std::vector<Complex>& values = windows_[{middle, count}];
    if (values.empty()) {
      if (measured_values_ + count > measuring_budget) return infinity;
      measured_values_ += count;
      std::vector<Complex> points;
      append_nodes(line(0), middle - count / 2, count, points);
      values = sample(*transform_, points);
    }
    return 4 * oscillation_at(line(0), values.data(), 1, t, count);
  }

  const ComplexFunction* transform_;
  const Singularities* singularities_;
  Inverter inverter_;
  int octave_;
  double period_;
  double damping_;
  double tolerance_;
  double alias_share_ = std::exp(-damping_);
  double most_extra_ = 0;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Complex>> windows_;
  std::size_t measured_values_ = 0;
};

}  // namespace

FourierInverse fourier_inverse(const ComplexFunction& transform, std::span<const double> times,
                               const Singularities& singularities, double tolerance) {
  // Aliasing is then under a hundredth of the tolerance for a bounded function.
  const double damping =
      std::clamp(5 - std::log(tolerance), default_damping + 1, default_damping + 7);
  std::map<int, std::vector<std::size_t>> octaves;
  for (std::size_t i = 0; i < times.size(); ++i) octaves[octave_of(times[i])].push_back(i);
  std::vector<BromwichLine> lines;
  for (const auto& [octave, members] : octaves) {
    for (const double shift :
         {singularities.shift, second_line_shift(octave, singularities.shift)}) {
      lines.push_back(BromwichLine::for_octave(octave, damping, shift));
    }
  }
  const FirstValues first(transform, std::move(lines));

  FourierInverse inverse{std::vector<Estimate>(times.size()), {}};
  for (const auto& [octave, members] : octaves) {
    OctaveInverse own(transform, first, octave, singularities, damping, tolerance);
    for (const std::size_t i : members) {
      check_interrupt();
      inverse.estimates[i] = own.at(times[i]);
    }
    inverse.lines[octave] = own.last_line();
  }
  return inverse;
}

}  // namespace qcore::detail
