// Equally spaced values on a stretch of the line are a Fourier series of the function's part in
// that band of frequencies, folded onto a short period. A delay is one pulse in that period,
// however fast exp(-s delay) turns. A pole is an oscillation that lasts, and fills the silence
// between the pulses. So the quietest moment of the period measures the poles alone.

#include "numerics/inversion/general/hidden_poles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "numerics/inversion/kaiser.hpp"
#include "numerics/inversion/sampling.hpp"
#include "numerics/sequences/fft.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// A pulse is about 25 of these wide, so a dozen delays leave some silence.
constexpr std::size_t band_points = 256;
/// A band is sampled over twice its width. At its ends the window is still above 1 / this.
constexpr double window_loss = 100;
/// A silence lasts for this many points, since two oscillations can cancel at one.
constexpr std::size_t silence = 6;
constexpr std::size_t band_parts = 8;
/// A band holds a few poles, and not noise or an endless train, if three of its parts are this much
/// quieter than it is.
constexpr double band_contrast = 200;
constexpr std::size_t most_split = 16;
/// As a frequency times the earliest time. Past it, rounding a delay's phase hides most poles.
constexpr double highest_band = 1e10;

struct Band {
  double from;
  double width;
  double level = 0;  ///< the amplitude in the quietest moment
  double noise = 0;  ///< what rounding could make of that
  Complex pole{};    ///< where a lone pole would lie, from the band's first point

  [[nodiscard]] double first() const { return from - width / 2; }
  [[nodiscard]] double spacing() const { return 2 * width / band_points; }
};

void examine(Band& band, std::span<const Complex> values, double latest) {
  static const Vector window = kaiser_window(0.5, band_points + 0.5, band_points);
  std::vector<Complex> weighted(band_points);
  double size = 0;
  for (std::size_t k = 0; k < band_points; ++k) {
    weighted[k] = values[k] * (window[k] * 2 * band.width / std::numbers::pi);
    size += magnitude(weighted[k]) / band_points;
  }
  if (!std::isfinite(size)) return;  // a formula may overflow where its value is negligible
  band.noise = epsilon * (8 + band.from * latest) * size;
  const std::vector<Complex> period = coefficients_from_circle(weighted);
  band.level = infinity;
  for (std::size_t k = 0; k + silence <= band_points; ++k) {
    const auto moment = std::span(period).subspan(k, silence);
    const auto loudness = [](Complex value) { return magnitude(value); };
    const double level = loudness(std::ranges::max(moment, {}, loudness));
    if (level >= band.level) continue;
    band.level = level;
    // Time runs backwards through the period, in steps of pi / width.
    band.pole = (std::log(-moment[0] / moment[1]) / std::numbers::pi + Complex(0, 1)) * band.width;
  }
}

void examine_all(const ComplexFunction& transform, const SearchLine& line,
                 std::vector<Band>& bands) {
  std::vector<Complex> points;
  for (const Band& band : bands) {
    for (std::size_t k = 0; k < band_points; ++k) {
      points.emplace_back(line.abscissa(), band.first() + static_cast<double>(k) * band.spacing());
    }
  }
  const std::vector<Complex> values = sample(transform, points);
  for (std::size_t i = 0; i < bands.size(); ++i) {
    examine(bands[i], {&values[i * band_points], band_points}, line.latest);
  }
}

/// `rate` is how fast the band's oscillations are known to decay.
void record(const Band& band, double rate, const SearchLine& line, Findings& findings) {
  findings.resonances.push_back({band.from + band.width,
                                 window_loss * band.level,
                                 line.abscissa() - rate,
                                 {band.from, band.width}});
  if (is_finite(band.pole) && band.pole.real() > -1 / line.latest) {
    const double growth = line.abscissa() + band.pole.real() - line.shift;
    findings.discs.push_back({{line.shift, band.first() + band.pole.imag()}, growth});
  }
}

std::vector<Band> split(std::span<const Band> bands) {
  std::vector<Band> all;
  for (const Band& band : bands) {
    const double width = band.width / band_parts;
    for (std::size_t k = 0; k < band_parts; ++k) {
      all.push_back({band.from + static_cast<double>(k) * width, width});
    }
  }
  return all;
}

}  // namespace

void find_hidden_poles(const ComplexFunction& transform, const SearchLine& line,
                       Findings& findings) {
  std::vector<Band> bands;
  // The shortest series reaches this high by itself.
  for (double from = 64 / line.latest; from * line.earliest < highest_band; from *= 2) {
    if (line.frequencies.meets(from, 2 * from)) bands.push_back({from, from});
  }
  examine_all(transform, line, bands);
  while (!bands.empty()) {
    std::erase_if(bands, [&](const Band& band) { return band.level <= line.floor + band.noise; });
    if (bands.size() > most_split) bands.resize(most_split);
    std::vector<Band> pieces = split(bands);
    examine_all(transform, line, pieces);
    std::vector<Band> next;
    for (std::size_t i = 0; i < bands.size(); ++i) {
      const std::span<Band> own(&pieces[i * band_parts], band_parts);
      const auto is_quiet = [&](const Band& part) {
        return band_contrast * part.level < bands[i].level;
      };
      if (std::ranges::count_if(own, is_quiet) < 3) continue;
      // What outlasts the period of the parts is heard in them, and they speak for it.
      const double period = 2 * std::numbers::pi / own.front().spacing();
      if (period > line.latest) {
        record(bands[i], 0, line, findings);
        continue;
      }
      record(bands[i], std::log(window_loss * bands[i].level / line.floor) / period, line,
             findings);
      next.insert(next.end(), own.begin(), own.end());
    }
    bands = std::move(next);
  }
}

}  // namespace qcore::detail
