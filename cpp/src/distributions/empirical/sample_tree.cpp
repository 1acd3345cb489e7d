#include "distributions/empirical/sample_tree.hpp"
#include "numerics/quadrature/gauss.hpp"

#include <algorithm>
#include <cmath>

namespace qcore::detail {
namespace {

constexpr std::size_t nodes = GaussRule::size;
/// A part with no more samples than this is not worth compressing.
constexpr std::size_t leaf_size = 32;
/// The change in the integrand's exponent across a part that degree 19 follows to rounding level.
constexpr double exponent_range = 7;
/// Samples are summed in chunks of this size, which keeps the rounding of a million terms small.
constexpr std::size_t chunk = 1024;

}  // namespace

SampleTree::SampleTree(const Samples& samples)
    : samples_(samples), root_(part_of(0, samples.time.size())) {}

std::unique_ptr<SampleTree::Part> SampleTree::part_of(std::size_t from, std::size_t to) const {
  const Vector& time = samples_.time;
  const Interval range{time[from], time[to - 1]};
  const double margin = 4 * range.half_width();
  const double mass = std::min(samples_.lower[to], samples_.upper[from]);  // at least its own
  const auto index = [&](double x) {
    return static_cast<std::size_t>(std::ranges::lower_bound(time, x) - time.begin());
  };
  return std::unique_ptr<Part>(new Part{from, to, range,
                                        samples_.lower[index(range.low - margin)] > 1e-6 * mass,
                                        samples_.upper[index(range.high + margin)] > 1e-6 * mass});
}

GaussRule::Row SampleTree::compress(const Part& part) const {
  check_interrupt();
  const double half = part.range.half_width();
  GaussRule::Row moments{};
  Vector position(chunk);
  Vector weight(chunk);
  for (std::size_t from = part.from; from < part.to; from += chunk) {
    const std::size_t count = std::min(chunk, part.to - from);
    for (std::size_t i = 0; i < padded(count); ++i) {
      position[i] = i < count ? (samples_.time[from + i] - part.range.low) / half - 1 : 0;
      weight[i] = i < count ? samples_.weight[from + i] : 0;
    }
    GaussRule::Row sums{};
    kernels().legendre_moments(position.data(), weight.data(), padded(count), sums.data(), nodes);
    for (std::size_t j = 0; j < nodes; ++j) moments[j] += sums[j];
  }
  GaussRule::Row weights{};
  for (std::size_t j = 0; j < nodes; ++j) {
    for (std::size_t i = 0; i < nodes; ++i)
      weights[i] += gauss_rule().to_legendre[j][i] * moments[j];
  }
  return weights;
}

bool SampleTree::is_resolved(const Part& part, const Integrand& integrand) {
  const double y = integrand.rate * part.range.low;
  // Near its peak a Poisson term has the width sqrt(y). Far from it, it is as steep as exp(-y) on
  // one side and as y^count on the other.
  double slope =
      part.sheltered_left ? integrand.rate / std::max(1.0, std::sqrt(y) / 4) : integrand.rate;
  if (y > poisson_horizon(integrand.count) + 450) slope = 0;
  auto degree = static_cast<double>(integrand.bias);
  if (slope > 0) {
    degree += std::min(integrand.count, poisson_horizon(integrand.rate * part.range.high));
  }
  // Relative accuracy of a high power needs samples near the part's end, unless it is sheltered.
  if (!part.sheltered_right && degree > 1) slope = std::max(slope, degree / part.range.high);
  if (integrand.exact_horizon && part.range.high > integrand.horizon) return false;
  return 2 * part.range.half_width() * (slope + integrand.frequency) <= exponent_range;
}

void SampleTree::collect(const Part& part, const Integrand& integrand, Rule& rule) const {
  if (part.range.low > integrand.horizon) return;
  if (part.to - part.from <= leaf_size) {
    const std::span all = std::span(samples_.time).subspan(part.from, part.to - part.from);
    const auto end = all.back() <= integrand.horizon
                         ? all.end()
                         : std::ranges::upper_bound(all, integrand.horizon);
    const auto weights = std::span(samples_.weight).subspan(part.from).begin();
    rule.time.insert(rule.time.end(), all.begin(), end);
    rule.weight.insert(rule.weight.end(), weights, weights + (end - all.begin()));
  } else if (is_resolved(part, integrand)) {
    const GaussRule::Row& weights = part.weights.get([&] { return compress(part); });
    for (std::size_t i = 0; i < nodes; ++i) rule.add(part.range.node(i), weights[i]);
  } else {
    const auto& halves = part.halves.get([&] {
      const std::span inner =
          std::span(samples_.time).subspan(part.from + 1, part.to - part.from - 2);
      const auto before = std::ranges::lower_bound(inner, part.range.low + part.range.half_width());
      const std::size_t middle = part.from + 1 + static_cast<std::size_t>(before - inner.begin());
      return std::array{part_of(part.from, middle), part_of(middle, part.to)};
    });
    for (const auto& half : halves) collect(*half, integrand, rule);
  }
}

Rule SampleTree::rule_for(const Integrand& integrand) const {
  Rule rule;
  rule.time.reserve(512);
  rule.weight.reserve(512);
  collect(*root_, integrand, rule);
  return rule;
}

}  // namespace qcore::detail
