#include "numerics/quadrature/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/quadrature/gauss.hpp"
#include "qcore/threads.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// The first level ends once this many panels have been split: a millisecond's work.
constexpr std::size_t first_splits = 32;
/// The last one has at most this many, which take 30 MB, and about three seconds.
constexpr double most_panel_splits = 40000;
constexpr double most_sampling = 5e9;
/// In one octave a panel is halved at most so many times. That resolves a peak a millionth as wide.
constexpr int deepest_split = 20;
constexpr double highest_frequency = 1e280;

/// The size of the last Legendre coefficients.
double unresolved(const ComplexRow& values) {
  const ComplexRow terms = legendre_coefficients(values);
  return std::max(magnitude(terms[terms.size() - 1]), magnitude(terms[terms.size() - 2]));
}

using Interpolation = std::array<GaussRule::Row, GaussRule::size>;

/// From the nodes of [-1, 1] to those of [-1, 0].
Interpolation to_lower_half() {
  const GaussRule& rule = gauss_rule();
  Interpolation matrix{};
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    const double x = (rule.node[i] - 1) / 2;
    for (std::size_t j = 0; j < GaussRule::size; ++j) {
      matrix[i][j] = 1;
      for (std::size_t k = 0; k < GaussRule::size; ++k) {
        if (k != j) matrix[i][j] *= (x - rule.node[k]) / (rule.node[j] - rule.node[k]);
      }
    }
  }
  return matrix;
}

/// Appends a panel of the last octave, in parts that follow the window.
void add_windowed(const SpectralPanel& panel, Spectrum::Level& level) {
  if (panel.interval.half_width() > level.cutoff / 30) {
    for (const bool upper : {false, true}) add_windowed(panel.half(upper), level);
    return;
  }
  SpectralPanel& added = level.panels.emplace_back(panel);
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    added.value[i] *= level.window(panel.interval.node(i));
  }
}

}  // namespace

ComplexRow legendre_coefficients(const ComplexRow& values) {
  const GaussRule& rule = gauss_rule();
  ComplexRow terms{};
  for (std::size_t j = 0; j < terms.size(); ++j) {
    for (std::size_t i = 0; i < terms.size(); ++i) terms[j] += rule.to_legendre[j][i] * values[i];
  }
  return terms;
}

SpectralPanel SpectralPanel::half(bool upper) const {
  static const Interpolation matrix = to_lower_half();
  const double middle = interval.low + interval.half_width();
  SpectralPanel part{
      upper ? Interval{middle, interval.high} : Interval{interval.low, middle}, {}, {}};
  const auto place = [&](std::size_t i) { return upper ? GaussRule::size - 1 - i : i; };
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    for (std::size_t j = 0; j < GaussRule::size; ++j) {
      part.value[place(i)] += matrix[i][j] * value[place(j)];
      part.factor[place(i)] += matrix[i][j] * factor[place(j)];
    }
  }
  return part;
}

/// It falls from 1 to 0 over the last octave, to within 1e-14. Any real window gives the middle of
/// a jump, so that two levels would agree there. An imaginary part of either sign makes them
/// differ.
Complex Spectrum::Level::window(double omega) const {
  const double real = std::erfc(22 * (omega / cutoff - 0.75)) / 2;
  return {real, twist * real * (1 - real)};
}

void Spectrum::sample(Interval interval, int splits_left, Octave& into) const {
  check_interrupt();
  SpectralPanel panel{interval, {}, {}};
  double largest = 0;
  double noise = 0;
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    const Sample found = function_({-plan_.depth, interval.node(i)});
    panel.value[i] = found.value;
    panel.factor[i] = found.factor;
    largest = std::max(largest, magnitude(found.value));
    noise = std::max(noise, found.noise);
  }
  const double share = 2 * interval.half_width() / std::hypot(plan_.depth, interval.high);
  const double error = unresolved(panel.value) + largest * unresolved(panel.factor);
  if (splits_left > 0 && error * share > plan_.tolerance && error > 10 * noise) {
    const double middle = interval.low + interval.half_width();
    sample({interval.low, middle}, splits_left - 1, into);
    sample({middle, interval.high}, splits_left - 1, into);
    return;
  }
  into.panels.push_back(panel);
  into.largest = std::max(into.largest, largest);
  into.noise += noise * share;
}

const Spectrum::Octave& Spectrum::octave(int index) const {
  return octaves_.get(index, [&] {
    Octave made;
    if (index == 0) {
      sample({0, plan_.first}, plan_.depth > 0 ? deepest_split : 0, made);
      return made;
    }
    // It starts with as many panels as the octave before, less a few so that their number can fall.
    const Octave& before = octave(index - 1);
    const double low = end_of(index - 1);
    const double least = low < plan_.least_cutoff ? low / plan_.widest : 0;
    const double count =
        std::ceil(std::max(0.9 * static_cast<double>(before.panels.size()) - 0.8, least));
    std::vector<Octave> parts(static_cast<std::size_t>(count));
    const auto edge = [&](std::size_t i) { return low * (1 + static_cast<double>(i) / count); };
    parallel_for(parts.size(),
                 [&](std::size_t i) { sample({edge(i), edge(i + 1)}, deepest_split, parts[i]); });
    for (const Octave& part : parts) {
      made.panels.insert(made.panels.end(), part.panels.begin(), part.panels.end());
      made.largest = std::max(made.largest, part.largest);
      made.noise += part.noise;
    }
    made.splits = before.splits + made.panels.size() - 1;
    return made;
  });
}

bool Spectrum::has_died_out(int index) const {
  return end_of(index) > plan_.least_cutoff && octave(index).largest <= plan_.tolerance / 10;
}

bool Spectrum::affords(int index, std::size_t growth) const {
  const double most = std::min(most_panel_splits, most_sampling / (plan_.cost * GaussRule::size));
  return static_cast<double>(growth * octave(index).splits) <= most;
}

std::optional<int> Spectrum::top_octave(std::size_t index) const {
  const auto goes_on = [&](int top) {
    const bool enough = octave(top).splits >= first_splits && end_of(top) > plan_.least_cutoff;
    return !enough && !has_died_out(top) && affords(top, 4) && end_of(top) < highest_frequency;
  };
  int top = 1;
  while (goes_on(top)) ++top;
  for (std::size_t level = 1; level <= index; ++level) {
    if (has_died_out(top)) return {};
    if (level > 1 && (!affords(top, 2) || end_of(top) >= highest_frequency)) return {};
    ++top;
    if (!has_died_out(top) && affords(top, 2)) ++top;
  }
  return top;
}

std::optional<Spectrum::Level> Spectrum::level(std::size_t index) const {
  const std::optional<int> top = top_octave(index);
  if (!top) return {};
  Level made{{}, has_died_out(*top), 0, end_of(*top), index % 2 == 0 ? 1.0 : -1.0};
  for (int j = 0; j <= *top; ++j) {
    made.noise += octave(j).noise;
    for (const SpectralPanel& panel : octave(j).panels) {
      if (j < *top || made.is_complete) {
        made.panels.push_back(panel);
      } else {
        add_windowed(panel, made);
      }
    }
  }
  return made;
}

std::optional<Spectrum::Level> Spectrum::level_or_complete(std::size_t index) const {
  for (std::size_t earlier = 0; earlier < index; ++earlier) {
    const std::optional<int> top = top_octave(earlier);
    if (top && has_died_out(*top)) return level(earlier);
  }
  return level(index);
}

}  // namespace qcore::detail
