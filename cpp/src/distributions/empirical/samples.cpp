#include "distributions/empirical/samples.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// Sorts in parts, between which the caller can interrupt.
template <class Item>
void sort_in_parts(std::span<Item> items) {
  check_interrupt();
  if (items.size() <= std::size_t{1} << 20) {
    std::ranges::sort(items);
    return;
  }
  const std::size_t half = items.size() / 2;
  std::ranges::nth_element(items, items.subspan(half).begin());
  sort_in_parts(items.first(half));
  sort_in_parts(items.subspan(half));
}

/// `at(i)` gives the i-th least time and its weight, which is positive.
template <class At>
Samples merged(std::size_t count, const At& at) {
  Samples samples;
  samples.time.reserve(count);
  samples.weight.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto [time, weight] = at(i);
    if (i == 0 || time > samples.time.back()) {
      samples.time.push_back(time + 0.0);  // turns -0 into 0
      samples.weight.push_back(0);
    }
    samples.weight.back() += weight;
  }
  check_interrupt();
  const std::size_t size = samples.time.size();
  const double total = sum(samples.weight);
  samples.lower.resize(size + 1);
  samples.upper.resize(size + 1);
  Sum lower;
  Sum upper;
  for (std::size_t i = 0; i < size; ++i) {
    samples.lower[i + 1] = (lower += samples.weight[i]).value() / total;
    samples.upper[size - 1 - i] = (upper += samples.weight[size - 1 - i]).value() / total;
  }
  for (double& weight : samples.weight) weight /= total;
  return samples;
}

}  // namespace

Samples sorted_samples(Vector samples) {
  check_nonnegative("samples", samples);
  sort_in_parts(std::span(samples));
  return merged(samples.size(), [&](std::size_t i) { return std::pair(samples[i], 1.0); });
}

Samples sorted_samples(const Vector& samples, const Vector& weights) {
  check_nonnegative("samples", samples);
  check_same_length("weights", weights.size(), "samples", samples.size());
  check_weights("weights", weights);
  check_interrupt();
  std::vector<std::pair<double, double>> pairs;
  pairs.reserve(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (weights[i] > 0) pairs.emplace_back(samples[i], weights[i]);
  }
  sort_in_parts(std::span(pairs));
  return merged(pairs.size(), [&](std::size_t i) { return pairs[i]; });
}

}  // namespace qcore::detail
