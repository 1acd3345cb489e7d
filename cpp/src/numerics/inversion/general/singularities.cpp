#include "numerics/inversion/general/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <utility>

#include "numerics/inversion/general/discs.hpp"
#include "numerics/inversion/general/hidden_poles.hpp"
#include "numerics/inversion/sampling.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// The reach of the search, as a rate or a frequency times the earliest time.
constexpr double fastest_growth = 1e6;
constexpr double highest_frequency = 1e12;
/// No series reaches this frequency, so only what has stood out is followed beyond it.
constexpr double series_reach = 1e6;
/// Chebyshev coefficients below this share of the values are a transform's own rounding.
constexpr double rounding_share = 1e-12;
/// Residues are followed down to this share of the tolerance.
constexpr double residue_share = 1e-4;
/// A branch point is approached from the left, by a factor of about five a shift.
constexpr int most_shifts = 12;

/// With this many, a panel one octave long resolves any singularity on the real axis.
constexpr std::size_t panel_points = 20;
/// A rough panel is split into this many.
constexpr std::size_t parts = 8;
/// A delay makes the whole line rough, so a round splits only the lowest and the roughest panels.
constexpr std::size_t lowest_split = 32;
constexpr std::size_t roughest_split = 32;
/// A part stands out if it is this much rougher than two others. A delay roughens all alike.
constexpr double contrast = 16;

/// A stretch of the line. Its sizes are values times its length, and so compare with residues.
struct Panel {
  double from;
  double length;
  /// The resonance that it stood out as, or that the panel it was split from belongs to.
  std::optional<std::size_t> resonance{};
  double roughness = 0;  ///< the last Chebyshev coefficients, or 0 at rounding level
  double variation = 0;  ///< the largest departure from the mean
  double focus = 0;      ///< how far along it a lone pole would lie, from 0 to 1
};

/// Chebyshev's polynomial of this degree, at each of a panel's points.
std::array<double, panel_points> chebyshev(std::size_t degree) {
  std::array<double, panel_points> values{};
  for (std::size_t k = 0; k < panel_points; ++k) {
    const double angle = std::numbers::pi * (static_cast<double>(k) + 0.5) / panel_points;
    values[k] = std::cos(static_cast<double>(degree) * angle);
  }
  return values;
}

void measure(Panel& panel, std::span<const Complex> values) {
  static const std::array last = {chebyshev(panel_points - 1), chebyshev(panel_points - 2)};
  Complex mean = 0;
  std::array<Complex, 2> coefficients{};
  for (std::size_t k = 0; k < panel_points; ++k) {
    const Complex share = values[k] * (panel.length / panel_points);
    mean += share;
    coefficients[0] += 2 * last[0][k] * share;
    coefficients[1] += 2 * last[1][k] * share;
  }
  // Formulas often overflow this far out, where the transform itself is negligible.
  if (!is_finite(mean)) return;
  for (const Complex value : values) {
    panel.variation = std::max(panel.variation, magnitude(value * panel.length - mean));
  }
  const double roughness = magnitude(coefficients[0]) + magnitude(coefficients[1]);
  if (roughness <= rounding_share * (magnitude(mean) + panel.variation)) return;
  panel.roughness = roughness;
  // For a pole at x, on the scale of the polynomials, the ratio of these two is 2x.
  const double twice = (coefficients[1] / coefficients[0]).real();
  panel.focus = std::isfinite(twice) ? std::clamp((2 + twice) / 4, 0.0, 1.0) : 0.5;
}

/// Looks up the line for stretches where the transform is not smooth, and
/// closes in on them. The length at which one turns smooth bounds how fast its oscillation decays.
class LineSearch {
 public:
  explicit LineSearch(SearchLine line) : line_(line) {}

  void run(const ComplexFunction& transform) {
    std::vector<Panel> panels;
    for (double from = 4 / line_.latest; from * line_.earliest < highest_frequency; from *= 2) {
      if (line_.frequencies.meets(from, 2 * from)) panels.push_back({from, from});
    }
    measure_all(transform, panels);
    std::erase_if(panels, [&](const Panel& panel) { return !is_rough(panel); });
    for (const Panel& panel : panels) record(panel);
    while (!(panels = split(panels)).empty()) {
      measure_all(transform, panels);
      for (std::size_t i = 0; i < panels.size(); i += parts) compare({&panels[i], parts});
      choose(panels);
    }
  }

  [[nodiscard]] const Findings& findings() const { return findings_; }
  /// Whether the line was rough in too many places to follow them all, as it is with a delay.
  [[nodiscard]] bool gave_up() const { return gave_up_; }

 private:
  [[nodiscard]] bool is_rough(const Panel& panel) const { return panel.roughness > line_.floor; }

  /// If its parts prove smooth, the singularity is at least half a part's length from the line.
  [[nodiscard]] double rate(const Panel& panel) const {
    return line_.abscissa() - panel.length / (2 * parts);
  }

  void measure_all(const ComplexFunction& transform, std::vector<Panel>& panels) const {
    static const std::array places = chebyshev(1);
    std::vector<Complex> points;
    for (const Panel& panel : panels) {
      for (const double place : places) {
        points.emplace_back(line_.abscissa(), panel.from + panel.length * (1 + place) / 2);
      }
    }
    const std::vector<Complex> values = sample(transform, points);
    for (std::size_t i = 0; i < panels.size(); ++i) {
      measure(panels[i], {&values[i * panel_points], panel_points});
    }
  }

  std::size_t record(const Panel& panel) {
    findings_.resonances.push_back(
        {panel.from + panel.length, 2 * panel.variation, rate(panel), {panel.from, panel.length}});
    // These cover what is too far from the line to roughen the panel's parts.
    for (const double place : {0.125, 0.375, 0.625, 0.875}) {
      findings_.discs.push_back(
          {{line_.shift, panel.from + place * panel.length}, 0.3 * panel.length});
    }
    findings_.discs.push_back(
        {{line_.shift, panel.from + panel.focus * panel.length}, 0.1 * panel.length});
    return findings_.resonances.size() - 1;
  }

  /// Records those parts of one panel that stand out.
  void compare(std::span<Panel> siblings) {
    std::array<double, parts> levels{};
    std::ranges::transform(siblings, levels.begin(), &Panel::roughness);
    std::ranges::sort(levels);
    for (Panel& panel : siblings) {
      if (!is_rough(panel)) continue;
      if (panel.roughness > contrast * levels[1]) {
        panel.resonance = record(panel);
      } else if (panel.resonance) {
        Resonance& known = findings_.resonances[*panel.resonance];
        known.rate = rate(panel);
        known.seen = {panel.from, panel.length};
      }
    }
  }

  /// Keeps the panels that are worth splitting, from the lowest up.
  void choose(std::vector<Panel>& panels) {
    std::erase_if(panels, [&](const Panel& panel) { return !is_rough(panel); });
    const std::size_t rough = panels.size();
    std::erase_if(panels, [&](const Panel& panel) {
      return !panel.resonance && panel.from * line_.earliest > series_reach;
    });
    gave_up_ = gave_up_ || rough > std::min(panels.size(), lowest_split + roughest_split);
    if (panels.size() <= lowest_split + roughest_split) return;
    std::ranges::stable_sort(
        std::span(panels).subspan(lowest_split), std::greater(),
        [](const Panel& panel) { return std::pair(panel.resonance.has_value(), panel.roughness); });
    panels.resize(lowest_split + roughest_split);
    std::ranges::sort(panels, {}, &Panel::from);
  }

  [[nodiscard]] std::vector<Panel> split(const std::vector<Panel>& panels) const {
    std::vector<Panel> all;
    for (const Panel& panel : panels) {
      const double length = panel.length / parts;
      // Finer parts could not tell a singularity from one on the line, or would drown in rounding.
      if (rate(panel) >= line_.shift || length < 1e-14 * panel.from) continue;
      for (std::size_t k = 0; k < parts; ++k) {
        all.push_back({panel.from + static_cast<double>(k) * length, length, panel.resonance});
      }
    }
    return all;
  }

  SearchLine line_;
  Findings findings_;
  bool gave_up_ = false;
};

std::vector<Disc> discs_along_axis(const SearchLine& line) {
  std::vector<Disc> discs;
  for (double scale = 1 / line.latest; scale * line.earliest < fastest_growth; scale *= 2.5) {
    if (line.frequencies.meets(scale / 2, 2 * scale)) discs.push_back({line.shift, scale});
  }
  return discs;
}

/// Adds discs for the directions between those that the axis' discs cover and the line, where a
/// faint singularity is too far from the line to roughen it.
void add_discs_beside(const SearchLine& line, std::vector<Disc>& discs) {
  for (double height = 2 / line.latest; height * line.earliest < fastest_growth; height *= 2) {
    if (line.frequencies.meets(height / 1.5, 1.5 * height)) {
      discs.push_back({{line.shift, height}, 0.3 * height});
    }
  }
}

Findings search_along(const ComplexFunction& transform, const SearchLine& line) {
  LineSearch search(line);
  search.run(transform);
  Findings findings = search.findings();
  if (search.gave_up()) find_hidden_poles(transform, line, findings);
  std::ranges::stable_sort(findings.resonances, {}, &Resonance::frequency);
  return findings;
}

}  // namespace

Singularities find_singularities(const ComplexFunction& transform, double earliest, double latest,
                                 double tolerance, std::optional<double> abscissa) {
  // A loose tolerance does not raise this, since a small residue may grow without bound.
  const double floor = residue_share * std::min(tolerance, inversion_tolerance);
  // The error is absolute, so a line left of the axis would gain nothing.
  Singularities singularities{std::max(abscissa.value_or(0), 0.0), true};
  if (abscissa && !has_peak(transform, singularities.shift, earliest, latest)) return singularities;
  for (int round = 0; round < most_shifts; ++round) {
    const std::optional<Scales> scales =
        suspect_scales(transform, singularities.shift, earliest, latest);
    if (!scales) return {singularities.shift, true};
    const SearchLine line{singularities.shift, earliest, latest, *scales, floor};
    if (abscissa) return {line.shift, true, search_along(transform, line).resonances};
    std::optional<double> singularity = singularity_in(transform, discs_along_axis(line));
    if (!singularity) {
      Findings findings = search_along(transform, line);
      singularities.resonances = std::move(findings.resonances);
      add_discs_beside(line, findings.discs);
      singularity = singularity_in(transform, findings.discs);
    }
    // The line's own distance from the shift makes up for slower growth than this.
    singularities.settled = !singularity || (*singularity - singularities.shift) * latest < 0.25;
    if (singularities.settled) break;
    singularities.shift = *singularity;
  }
  return singularities;
}

}  // namespace qcore::detail
