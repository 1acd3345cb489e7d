#include "numerics/inverter.hpp"

#include <algorithm>
#include <cmath>

#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

/// Multiply-adds for one octave, about a fifth of a second, before a rough function is given up.
constexpr double work_budget = 3e8;
constexpr double smooth_allowance = 16;
constexpr std::size_t least_effort = 8 * first_terms;
constexpr std::size_t most_effort = 2048 * first_terms;
/// Values kept for one octave: 256 MB.
constexpr std::size_t memory_budget = std::size_t{1} << 24;
constexpr std::size_t nodes_per_task = 8;

std::size_t affordable_terms(double cost, std::size_t components) {
  std::size_t terms = least_effort;
  while (terms < most_effort && 2 * static_cast<double>(terms) * cost <= work_budget &&
         2 * terms * components <= memory_budget) {
    terms *= 2;
  }
  return terms;
}

}  // namespace

void Texture::merge(const Texture& other) {
  tolerance = std::max(tolerance, other.tolerance);
  periods.insert(periods.end(), other.periods.begin(), other.periods.end());
  cost += other.cost;
  rough = rough || other.rough;
}

Inverter::Inverter(Transforms transforms, std::size_t components, Texture texture, double damping)
    : transforms_(std::move(transforms)),
      components_(components),
      texture_(std::move(texture)),
      damping_(damping),
      most_terms_(
          affordable_terms(texture_.cost / (texture_.rough ? 1 : smooth_allowance), components)) {}

const Inverter::Nodes& Inverter::nodes(const Key& key) const {
  return nodes_.get(key, [&] {
    Nodes made{BromwichLine::for_octave(key.octave, damping_, key.shift),
               std::vector<Complex>(key.terms * components_), 0,
               std::vector<Lazy<FourierSeries>>(components_)};
    std::size_t known = 0;
    if (key.terms > first_terms) {
      known = key.terms / 2;
      const Nodes& half = nodes({key.octave, key.shift, key.first, known});
      std::ranges::copy(half.values, made.values.begin());
      made.noise = half.noise;
    }
    Vector noise((key.terms - known) / nodes_per_task);
    parallel_for(noise.size(), [&](std::size_t task) {
      for (std::size_t i = 0; i < nodes_per_task; ++i) {
        const std::size_t k = known + task * nodes_per_task + i;
        const std::span<Complex> out(&made.values[k * components_], components_);
        noise[task] = std::max(noise[task], transforms_(made.line.node(key.first + k), out));
      }
    });
    made.noise = std::max(made.noise, std::ranges::max(noise));
    return made;
  });
}

double Inverter::unseen_oscillation(const Key& key, std::size_t component, double t) const {
  double amplitude = 0;
  for (const double period : texture_.periods) {
    const double spacing = BromwichLine::for_octave(key.octave).period / period;  // in terms
    const auto terms = static_cast<double>(key.terms);
    // Below this the band-pass always holds a harmonic; above, the period is lost in rounding t.
    if (spacing < 0.2 * terms || spacing > 1e13) continue;
    const double harmonic = spacing * std::ceil(0.6 * terms / spacing);  // the first not passed
    const std::size_t from = static_cast<std::size_t>(harmonic) - first_terms / 2;
    const Nodes& around = nodes({key.octave, key.shift, from, first_terms});
    // A sawtooth is pi / 2 times as high as its first harmonic.
    amplitude += 2 * oscillation_at(around.line, &around.values[component], components_, t);
  }
  return amplitude;
}

Inverter::Refined Inverter::refine(Key key, double t, std::size_t component,
                                   const Tolerance& tolerance) const {
  for (;; key.terms *= 2) {
    const Nodes& known = nodes(key);
    const FourierSeries& series = known.series[component].get([&] {
      return FourierSeries(known.line, &known.values[component], key.terms, components_,
                           known.noise);
    });
    Estimate estimate = series.at(t);
    estimate.error += unseen_oscillation(key, component, t);
    const bool at_noise = !(estimate.error > 20 * series.rounding_error(t));
    if (estimate.error <= tolerance(estimate.value) || key.terms >= most_terms_ || at_noise) {
      return {estimate, at_noise};
    }
  }
}

Estimate Inverter::at(double t, std::size_t component, const Tolerance& tolerance,
                      double shift) const {
  return refine({octave_of(t), shift, 0, first_terms}, t, component, tolerance).estimate;
}

Estimate Inverter::through_noise(double t, std::size_t component, const Tolerance& tolerance,
                                 const Tolerance& enough) const {
  Refined best = refine({octave_of(t), 0, 0, first_terms}, t, component, tolerance);
  for (int later = 1; later <= 2; ++later) {
    if (!best.at_noise || best.estimate.error <= enough(best.estimate.value)) break;
    const Refined next =
        refine({octave_of(t) + later, 0, 0, 2 * first_terms << later}, t, component, enough);
    if (!(next.estimate.error < best.estimate.error)) break;
    best = next;
  }
  return best.estimate;
}

}  // namespace qcore::detail
