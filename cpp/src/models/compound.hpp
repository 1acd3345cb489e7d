#pragma once

// From batches to customers, for any number type.

#include <algorithm>
#include <type_traits>
#include <vector>

#include "distributions/batch_law.hpp"

namespace qcore::detail {

/// Weights of the counts below some size, and the weight of all the rest.
template <class Number>
struct Counts {
  std::vector<Number> head;  ///< shorter than the size if the rest of it vanishes
  Number beyond{};
};

namespace compounding {

/// At [g - 1], the sum of P(X = x) fold^(x - g) over x >= g: the weight with which one batch
/// crosses a gap of g. For g <= size.
template <class Fold>
std::vector<Fold> crossing_weights(const BatchLaw& batch, std::size_t size, Fold fold) {
  const Vector masses = batch.masses(size + 1);
  std::vector<Fold> weights(masses.size() - 1);
  Fold rest{};
  if (batch.is_geometric()) rest = masses.back() * batch.ratio() / (1.0 - batch.ratio() * fold);
  for (const auto& [x, probability] : batch.entries()) {
    if (x > size) rest += probability * power(fold, x - size - 1);
  }
  for (std::size_t g = weights.size(); g > 0; --g) weights[g - 1] = rest = masses[g] + fold * rest;
  return weights;
}

/// Sets `to` to the first `size` terms of `from` convolved with one batch.
template <class Number>
void add_batch(const BatchLaw& batch, const std::vector<Number>& from, std::size_t size,
               std::vector<Number>& to) {
  to.assign(size, Number());
  if (batch.is_geometric()) {
    const double success = 1 / batch.mean();
    for (std::size_t i = 1; i < size; ++i) {
      to[i] = to[i - 1] * batch.ratio() + term_at(from, i - 1) * success;
    }
  }
  for (const auto& [x, probability] : batch.entries()) {
    if (x >= size) break;
    const std::size_t count = std::min(from.size(), size - x);
    for (std::size_t i = 0; i < count; ++i) to[x + i] += from[i] * probability;
  }
}

template <class Number, class Fold>
Counts<Number> spread(const Counts<Number>& batches, std::size_t x, std::size_t size, Fold fold) {
  const std::size_t inside = std::min(batches.head.size(), (size + x - 1) / x);
  Counts<Number> customers{std::vector<Number>((inside - 1) * x + 1), batches.beyond};
  for (std::size_t k = 0; k < inside; ++k) customers.head[k * x] = batches.head[k];
  const Fold stride = power(fold, x);
  for (std::size_t k = batches.head.size(); k-- > inside;) {
    customers.beyond = customers.beyond * stride + batches.head[k];
  }
  if (inside * x > size) customers.beyond = customers.beyond * power(fold, inside * x - size);
  return customers;
}

/// Up to this size, a batch law keeps the laws of its sums.
inline constexpr std::size_t most_tabulated = 128;

inline Counts<double> from_table(const Counts<double>& batches, const BatchLaw& batch,
                                 std::size_t size) {
  const Vector& table = batch.sums(size);
  const auto add_scaled = kernels().add_scaled;
  Vector total(size + 1);
  for (std::size_t k = 0; k < batches.head.size(); ++k) {
    // Row k starts with k zeros. Skipping only whole vectors of them keeps the stores aligned.
    const std::size_t from = k / lanes * lanes;
    add_scaled(&total[from], batches.head[k], &table[k * (size + 1) + from], size + 1 - from);
  }
  const double beyond = batches.beyond + total.back();
  total.resize(std::min(size, batch.reach(batches.head.size() - 1) + 1));
  return {std::move(total), beyond};
}

}  // namespace compounding

/// Counts of customers below `size`, from counts of batches below the same size.
///
/// A count n >= size enters `beyond` with the weight fold^(n - size), and a count of batches must
/// have entered likewise with p(fold). The default lumps them, as a full buffer does.
template <class Number, class Fold = double>
[[nodiscard]] Counts<Number> compound(Counts<Number> batches, const BatchLaw& batch,
                                      std::size_t size, Fold fold = 1.0) {
  if (batch.is_single() || batches.head.empty()) return batches;
  if (batch.entries().size() == 1) return compounding::spread(batches, batch.largest(), size, fold);
  if constexpr (std::is_same_v<Number, double>) {
    if (size <= compounding::most_tabulated && fold == 1)
      return compounding::from_table(batches, batch, size);
  }
  const std::vector<Fold> crossing = compounding::crossing_weights(batch, size, fold);
  // Horner's rule. With k batches still to add, whatever has reached size - k is bound to cross.
  Counts<Number> sum{{}, std::move(batches.beyond)};
  std::vector<Number> next;
  const std::size_t terms = batches.head.size();
  for (std::size_t k = terms; k-- > 0;) {
    const std::size_t bound = size - k;
    sum.beyond = sum.beyond * crossing[0];
    const std::size_t from = bound > crossing.size() ? bound - crossing.size() : 0;
    for (std::size_t i = from; i < sum.head.size(); ++i) {
      sum.beyond += sum.head[i] * crossing[bound - i - 1];
    }
    compounding::add_batch(batch, sum.head, std::min(bound, batch.reach(terms - 1 - k) + 1), next);
    next[0] = batches.head[k];
    sum.head.swap(next);
    if (k % 32 == 31) check_interrupt();
  }
  return sum;
}

/// From the customers who came before a batch to those ahead of each of its members: the
/// convolution with P(X > l), up to `size` terms.
template <class Number>
[[nodiscard]] std::vector<Number> with_places(std::vector<Number> before, const BatchLaw& batch,
                                              std::size_t size) {
  if (batch.is_single() || before.empty()) return before;
  if (!batch.is_geometric()) return convolve(before, batch.tails(size), size);
  before.resize(std::min(size, before.size() + batch.reach(1)));
  for (std::size_t n = 1; n < before.size(); ++n) before[n] += before[n - 1] * batch.ratio();
  return before;
}

/// The counts as one sequence, with what lies beyond at [size].
template <class Number>
[[nodiscard]] std::vector<Number> lumped(Counts<Number> counts, std::size_t size) {
  if (counts.beyond != Number()) {
    counts.head.resize(size + 1);
    counts.head[size] = counts.beyond;
  }
  return std::move(counts.head);
}

/// The law of one batch up to `size`, where greater sizes are lumped as `compound` lumps them.
template <class Number>
[[nodiscard]] std::vector<Number> batch_masses(const BatchLaw& batch, std::size_t size,
                                               Number fold) {
  const Vector masses = batch.masses(size);
  const Number beyond = term_at(compounding::crossing_weights(batch, size, fold), size - 1);
  return lumped<Number>({{masses.begin(), masses.end()}, beyond}, size);
}

}  // namespace qcore::detail
