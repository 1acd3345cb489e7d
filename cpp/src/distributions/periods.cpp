// The spacings at which sums of a law's times bunch.
//
// They do so at a frequency where the transform comes back to the positive real axis. Such an echo
// can follow a long silence, as for times of 1 and 1.01, so a series cannot tell that it has passed
// the last one. Echoes near the origin are read from the transform. Further out only the law's
// sharp peaks count, and one FFT of those shows where to look.

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "distributions/input_law.hpp"
#include "numerics/fft.hpp"
#include "numerics/lattice.hpp"
#include "numerics/special.hpp"

namespace qcore::detail {
namespace {

// Frequencies are in steps of 1 / (2 mean), so the phase turns once in about `turn_steps`.
constexpr int turn_steps = 13;
constexpr int near_steps = 192;
/// The FFT is good for a quarter of its size, which reaches spacings of mean / 1300.
constexpr std::size_t far_bins = 1 << 16;
/// Beyond that, only the units that data is rounded to are tried, down to this share of the mean.
constexpr double finest_unit = 1e-7;
/// A weaker echo than this has died out after ten services.
constexpr double least_echo = 0.12;
constexpr std::size_t most_periods = 5;

struct Echo {
  double step;
  double strength;
};

/// The echoes among `at(j)` for whole j from `from` to `to`, each at the step that follows it.
template <class At>
std::vector<Echo> echoes_among(double from, double to, const At& at) {
  std::vector<Echo> echoes;
  Complex previous = at(from);
  for (double j = from + 1; j <= to; ++j) {
    const Complex current = at(j);
    if (previous.imag() > 0 && current.imag() <= 0 && current.real() > least_echo) {
      echoes.push_back({j, std::max(std::abs(previous), std::abs(current))});
    }
    previous = current;
  }
  return echoes;
}

/// The strongest in each octave. The fading harmonics of an echo are left out, since the inversion
/// follows those by itself.
std::vector<Echo> leading(const std::vector<Echo>& echoes) {
  std::map<int, Echo> by_octave;
  for (std::size_t i = 0; i < echoes.size(); ++i) {
    const Echo& echo = echoes[i];
    const bool fades = i > 0 && echo.step - echoes[i - 1].step < 2 * turn_steps &&
                       echo.strength <= echoes[i - 1].strength;
    if (fades) continue;
    Echo& best = by_octave.try_emplace(std::ilogb(echo.step), echo).first->second;
    if (echo.strength > best.strength) best = echo;
  }
  std::vector<Echo> kept;
  kept.reserve(by_octave.size());
  for (const auto& [octave, echo] : by_octave) kept.push_back(echo);
  return kept;
}

/// The transform of the peaks at whole steps. Each is shared between its two nearest bins.
std::vector<Complex> binned_transform(const std::vector<Atom>& peaks, double mean) {
  const auto bins = static_cast<double>(far_bins);
  std::vector<Complex> masses(far_bins);
  for (const Atom& peak : peaks) {
    const double turns = peak.time / mean / (4 * std::numbers::pi);
    const double place = turns < 0x1p52 ? (turns - std::floor(turns)) * bins : 0;
    const auto bin = static_cast<std::size_t>(place);
    const double share = place - std::floor(place);
    masses[bin % far_bins] += bins * peak.mass * (1 - share);
    masses[(bin + 1) % far_bins] += bins * peak.mass * share;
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

}  // namespace

Vector InputLaw::scan_periods(double finest) const {
  if (!(mean_ > 1e-280 && mean_ < 1e280)) return {};
  const double turn = 4 * std::numbers::pi * mean_;  // a period, times its step
  const double last = finest > 0 ? std::ceil(turn / finest) : infinity;
  const auto at = [&](double step) { return transform({0, step / (2 * mean_)}).value; };
  std::vector<Echo> found = leading(echoes_among(1, std::min<double>(last, near_steps), at));
  const auto look_near = [&](double step) {
    const double from = std::floor(step) - (turn_steps + 1) / 2.0;
    const std::vector<Echo> near = echoes_among(from, from + turn_steps + 2, at);
    if (!near.empty()) found.push_back(std::ranges::max(near, {}, &Echo::strength));
  };

  const std::vector<Atom> sharp = last > near_steps ? peaks() : std::vector<Atom>();
  double sharp_mass = 0;
  for (const Atom& peak : sharp) sharp_mass += peak.mass;
  if (sharp_mass > least_echo) {
    const std::vector<Complex> rough = binned_transform(sharp, mean_);
    const double far = std::min(last, static_cast<double>(far_bins) / 4);
    const auto binned = [&](double step) { return rough[static_cast<std::size_t>(step)]; };
    for (const Echo& echo : leading(echoes_among(near_steps, far, binned))) look_near(echo.step);
    for (const double unit : far < last ? likely_units(sharp, mean_, turn / far) : Vector()) {
      if (unit > finest && std::abs(at(turn / unit)) > least_echo) look_near(turn / unit);
    }
  }

  std::ranges::stable_sort(found, std::greater(), &Echo::strength);
  Vector periods;
  for (const Echo& echo : first(found, most_periods)) {
    const auto phase = [&](double step) { return at(step).imag(); };
    periods.push_back(turn / find_crossing(phase, echo.step - 1, echo.step, phase(echo.step - 1),
                                           phase(echo.step), 1e-13));
  }
  return periods;
}

}  // namespace qcore::detail
