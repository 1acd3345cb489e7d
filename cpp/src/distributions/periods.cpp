// The spacings at which sums of a law's times bunch.
//
// A sum of a widely varying number of them does so at a frequency where the transform comes back to
// the positive real axis. A sum of a fixed number, as in a full buffer, does so wherever its
// modulus peaks. Such a resonance can follow a long run of small values, as for times of 1
// and 1.01, so a series cannot tell that it has passed the last one. Resonances near the origin are
// read from the transform. Further out only the law's sharp peaks count, and one FFT of those shows
// where to look.

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <numbers>

#include "distributions/input_law.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/lattice.hpp"
#include "numerics/sequences/fft.hpp"
#include "numerics/solve/minimum.hpp"
#include "numerics/solve/roots.hpp"

namespace qcore::detail {
namespace {

// Frequencies are in steps of 1 / (2 mean), so the phase turns once in about `turn_steps`.
constexpr int turn_steps = 13;
constexpr int near_steps = 192;
/// The FFT is good for a quarter of its size, which reaches spacings of mean / 1300.
constexpr std::size_t far_bins = 1 << 16;
/// Beyond that, only the units that data is rounded to are tried, down to this share of the mean.
constexpr double finest_unit = 1e-7;
/// A weaker resonance than this has died out after ten services.
constexpr double least_resonance = 0.12;
/// A lower peak of the modulus counts only in sums of so few times that no silence comes before it.
constexpr double least_modulus = 0.3;
/// A resonance this strong is still above 1e-6 after forty services.
constexpr double strong_resonance = 0.7;
/// Of each kind. Each costs a short series in every octave of time.
constexpr std::size_t most_in_phase = 5;
constexpr std::size_t most_in_modulus = 4;
/// The strongest samples of an octave, whose peaks are found before they are compared.
constexpr std::size_t rivals_in_octave = 4;
/// A rare, long time makes the modulus peak far below the first step. These frequencies, six to an
/// octave, reach times of 10,000 means.
constexpr double lowest_step = 0x1p-10;
constexpr double low_ratio = 1.122;
/// A rise of the modulus by less is not felt in a sum of the ten million times that a buffer holds.
constexpr double least_rise = 1e-8;

struct Resonance {
  double step;
  double strength;
  double width = 1;  ///< it lies within this of the step
};

/// The transform at ascending steps.
struct Spectrum {
  Vector steps;
  std::vector<Complex> values;

  /// At whole steps, or at finer ones from a start below 1.
  template <class At>
  Spectrum(double from, double to, const At& at) {
    for (double step = from; step <= to;) {
      steps.push_back(step);
      values.push_back(at(step));
      step = from < 1 && step < 8 ? step * low_ratio : std::floor(step) + 1;
    }
  }

  /// Each at the step that follows it.
  [[nodiscard]] std::vector<Resonance> in_phase() const {
    std::vector<Resonance> resonances;
    for (std::size_t j = 1; j < steps.size(); ++j) {
      const Complex previous = values[j - 1];
      if (previous.imag() > 0 && values[j].imag() <= 0 && values[j].real() > least_resonance) {
        resonances.push_back(
            {steps[j], std::max(std::abs(previous), std::abs(values[j])), steps[j] - steps[j - 1]});
      }
    }
    return resonances;
  }

  /// Each as strong as the top of the parabola through its neighbours.
  [[nodiscard]] std::vector<Resonance> in_modulus() const {
    std::vector<Resonance> resonances;
    for (std::size_t j = 1; j + 1 < steps.size(); ++j) {
      const double own = std::norm(values[j]);
      const auto [less, more] = std::minmax({std::norm(values[j - 1]), std::norm(values[j + 1])});
      if (own >= more && own > less + least_rise && own > least_modulus * least_modulus) {
        const double top = own + (more - less) * (more - less) / (8 * (2 * own - more - less));
        resonances.push_back({steps[j], std::sqrt(top), steps[j + 1] - steps[j]});
      }
    }
    return resonances;
  }
};

/// The fading harmonics of a resonance are left out, since the inversion follows those by itself.
std::vector<Resonance> without_fading(const std::vector<Resonance>& resonances) {
  std::vector<Resonance> kept;
  for (std::size_t i = 0; i < resonances.size(); ++i) {
    const bool fades = i > 0 && resonances[i].step - resonances[i - 1].step < 2 * turn_steps &&
                       resonances[i].strength <= resonances[i - 1].strength;
    if (!fades) kept.push_back(resonances[i]);
  }
  return kept;
}

/// That many of each octave, from the lowest octave up.
std::vector<Resonance> strongest_by_octave(std::vector<Resonance> resonances,
                                           std::size_t count = 1) {
  const auto rank = [](const Resonance& resonance) {
    return std::pair(std::ilogb(resonance.step), -resonance.strength);
  };
  std::ranges::stable_sort(resonances, {}, rank);
  std::vector<Resonance> kept;
  for (std::size_t i = 0; i < resonances.size(); ++i) {
    if (i < count || rank(resonances[i - count]).first != rank(resonances[i]).first)
      kept.push_back(resonances[i]);
  }
  return kept;
}

/// The transform of the peaks at multiples of 2 pi / `length`. Each is shared between the two
/// nearest of so many bins.
std::vector<Complex> binned_transform(const std::vector<Atom>& peaks, double length,
                                      std::size_t count) {
  const auto bins = static_cast<double>(count);
  std::vector<Complex> masses(count);
  for (const Atom& peak : peaks) {
    const double turns = peak.time / length;
    const double place = turns < 0x1p52 ? (turns - std::floor(turns)) * bins : 0;
    const auto bin = static_cast<std::size_t>(place);
    const double share = place - std::floor(place);
    masses[bin % count] += bins * peak.mass * (1 - share);
    masses[(bin + 1) % count] += bins * peak.mass * share;
  }
  return coefficients_from_circle(masses);
}

/// The decimal units that some of the times may be rounded to, and the lattice of their gaps.
Vector likely_units(const std::vector<Atom>& peaks, double mean, double coarsest) {
  Vector gaps;
  for (const Atom& peak : peaks) gaps.push_back(peak.time - peaks.front().time);
  Vector units;
  if (const auto lattice = lattice_through(gaps)) units.push_back(lattice->span);
  for (double digits = std::floor(std::log10(coarsest));
       std::pow(10, digits) > finest_unit * mean;) {
    units.push_back(std::pow(10, digits--));
  }
  std::erase_if(units, [&](double unit) { return unit > coarsest || unit < 1e-13 * mean; });
  return units;
}

/// The resonances of a law whose times are weighted by exp(-shift T).
class Scan {
 public:
  Scan(const InputLaw& law, double shift) : law_(law), shift_(shift), mean_(law.mean()) {
    if (shift == 0) return;
    log_total_ = law.log_transform(shift).real();
    // The mean is the slope of the logarithm, which only sets the scale.
    const double chord = (log_total_ - law.log_transform(0.99 * shift).real()) / (-0.01 * shift);
    if (-shift * mean_ > 1e-6) mean_ = std::max(chord, mean_);
  }

  [[nodiscard]] Vector periods(double finest) {
    if (!(mean_ > 1e-280 && mean_ < 1e280 && log_total_ < infinity)) return {};
    // A peak at the last step needs its neighbours.
    const double last = finest > 0 ? std::ceil(turn() / finest) + 2 : infinity;
    const Spectrum near(lowest_step, std::min<double>(last, near_steps), *this);
    in_phase_ = strongest_by_octave(without_fading(near.in_phase()));
    in_modulus_ = near.in_modulus();
    const std::vector<Atom> sharp = weighted_peaks();
    double mass = 0;
    double squares = 0;
    for (const Atom& peak : sharp) {
      mass += peak.mass;
      squares += peak.mass * peak.mass;
    }
    if (mass > least_resonance && last > near_steps) scan_far(sharp, finest, last);
    if (sharp.size() > 1 && squares > least_resonance * least_resonance)
      scan_finely(sharp, finest / 2);
    Vector all = periods_in_phase();
    for (const double period : periods_in_modulus()) all.push_back(period);
    return all;
  }

  /// The highest peak of the modulus that `periods` has found, beyond the first step.
  [[nodiscard]] double strongest() const { return strongest_; }

  Complex operator()(double step) const {
    const Complex s(shift_, step / (2 * mean_));
    return shift_ == 0 ? law_.transform(s).value
                       : delay_transform(log_total_ - law_.log_transform(s)).value;
  }

 private:
  /// A period, times its step.
  [[nodiscard]] double turn() const { return 4 * std::numbers::pi * mean_; }

  [[nodiscard]] std::vector<Atom> weighted_peaks() const {
    std::vector<Atom> sharp = law_.peaks();
    if (shift_ == 0) return sharp;
    for (Atom& peak : sharp) peak.mass *= std::exp(-shift_ * peak.time - log_total_);
    return sharp;
  }

  /// With a few heavy peaks the modulus comes near 1 again and again, and a power of it tells those
  /// heights apart. So its fastest swing gets eight samples, exact ones on a lattice of this
  /// `span`.
  void scan_finely(const std::vector<Atom>& sharp, double span) {
    const double longest = std::ranges::max(sharp, {}, &Atom::time).time;
    const bool is_exact = 8 * longest <= static_cast<double>(far_bins) * span;
    const std::size_t bins =
        is_exact ? std::bit_ceil(static_cast<std::size_t>(8 * longest / span)) : far_bins;
    const double length = is_exact ? static_cast<double>(bins) * span : 8 * longest;
    const std::vector<Complex> binned = binned_transform(sharp, length, bins);
    const std::size_t last = is_exact ? bins / 2 + 1 : bins / 4;
    const Spectrum fine(1, static_cast<double>(last),
                        [&](double k) { return binned[static_cast<std::size_t>(k)]; });
    const double unit = turn() / length;
    for (const Resonance& resonance : fine.in_modulus())
      in_modulus_.push_back({resonance.step * unit, resonance.strength, unit});
  }

  void scan_far(const std::vector<Atom>& sharp, double finest, double last) {
    const std::vector<Complex> binned = binned_transform(sharp, turn(), far_bins);
    const double far = std::min(last, static_cast<double>(far_bins) / 4);
    const Spectrum rough(near_steps - 2, far,
                         [&](double step) { return binned[static_cast<std::size_t>(step)]; });
    for (const Resonance& resonance : strongest_by_octave(without_fading(rough.in_phase())))
      look_near(resonance.step, &Spectrum::in_phase, in_phase_);
    std::ranges::copy(rough.in_modulus(), std::back_inserter(in_modulus_));
    for (const double unit : far < last ? likely_units(sharp, mean_, turn() / far) : Vector()) {
      const double step = turn() / unit;
      if (unit <= finest || !(std::abs((*this)(step)) > least_resonance)) continue;
      look_near(step, &Spectrum::in_phase, in_phase_);
      look_near(step, &Spectrum::in_modulus, in_modulus_);
    }
  }

  void look_near(double step, std::vector<Resonance> (Spectrum::*kind)() const,
                 std::vector<Resonance>& found) const {
    const double from = std::floor(step) - (turn_steps + 1) / 2;  // NOLINT(*-integer-division)
    const std::vector<Resonance> near = (Spectrum(from, from + turn_steps + 2, *this).*kind)();
    if (!near.empty()) found.push_back(std::ranges::max(near, {}, &Resonance::strength));
  }

  [[nodiscard]] Vector periods_in_phase() {
    std::ranges::stable_sort(in_phase_, std::greater(), &Resonance::strength);
    const auto phase = [&](double step) { return (*this)(step).imag(); };
    Vector all;
    for (const Resonance& resonance : first(in_phase_, most_in_phase)) {
      const double before = resonance.step - resonance.width;
      all.push_back(turn() / find_crossing(phase, before, resonance.step, phase(before),
                                           phase(resonance.step), 1e-13));
    }
    return all;
  }

  /// The first, whose multiples are often the others, and then the strongest.
  [[nodiscard]] Vector periods_in_modulus() {
    std::vector<Resonance> peaks = strongest_by_octave(std::move(in_modulus_), rivals_in_octave);
    if (peaks.empty()) return {};
    for (Resonance& resonance : peaks) {
      const auto depth = [&](double offset) {
        return -std::norm((*this)(resonance.step + offset * resonance.width));
      };
      const double offset = find_minimum(depth, -1, 1);
      resonance = {resonance.step + offset * resonance.width, std::sqrt(-depth(offset))};
      if (resonance.step > 1) strongest_ = std::max(strongest_, resonance.strength);
    }
    peaks = strongest_by_octave(std::move(peaks));
    std::ranges::stable_sort(std::span(peaks).subspan(1), std::greater(), &Resonance::strength);
    Vector all;
    for (const Resonance& resonance : first(peaks, most_in_modulus))
      all.push_back(turn() / resonance.step);
    return all;
  }

  const InputLaw& law_;
  double shift_;
  double mean_;
  double log_total_ = 0;
  double strongest_ = 0;
  std::vector<Resonance> in_phase_;
  std::vector<Resonance> in_modulus_;
};

}  // namespace

Regularity InputLaw::scanned_periods(double finest) const {
  const auto at = [this, finest](double shift) { return Scan(*this, shift).periods(finest); };
  Scan plain(*this, 0);
  return {.periods = plain.periods(finest),
          .cost = 0,
          .tilted_periods = at,
          .resonates_strongly = plain.strongest() > strong_resonance};
}

}  // namespace qcore::detail
