#pragma once

// From batches to customers, for any number type.

#include <algorithm>
#include <type_traits>
#include <vector>

#include "distributions/batch/batch_sums.hpp"
#include "numerics/numbers/series.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail {

/// Weights of the counts below some size, and the weight of all the rest.
template <class Number>
struct Counts {
  std::vector<Number> head;  ///< shorter than the size if the rest of it vanishes
  Number beyond{};
};

namespace compounding {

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

template <class Number>
Counts<Number> from_table(const Counts<Number>& batches, const BatchLaw::SumTable& table,
                          std::size_t size) {
  const std::size_t terms = std::min(batches.head.size(), size);
  Counts<Number> customers{std::vector<Number>(table.size), batches.beyond};
  if constexpr (std::is_same_v<Number, double>) {
    kernels().combine_rows(batches.head.data(), terms, {table.mass.data(), table.size},
                           customers.head.data(), table.size);
  } else {
    for (std::size_t k = 0; k < terms; ++k) {  // row k starts with k zeros
      add_scaled(&customers.head[k], batches.head[k],
                 std::span(table.mass).subspan(k * table.size + k, table.size - k));
    }
  }
  for (std::size_t k = 1; k < terms; ++k) customers.beyond += batches.head[k] * table.beyond[k];
  for (std::size_t n = size; n < table.size; ++n) customers.beyond += customers.head[n];
  return customers;
}

template <class Number, class Fold>
Counts<Number> batch_by_batch(const Counts<Number>& batches, const BatchLaw& batch,
                              std::size_t size, Fold fold) {
  const std::vector<Fold> crossing = crossing_weights(batch, size, fold);
  Counts<Number> customers{{}, batches.beyond * power(crossing[0], fold == 1.0 ? 0 : size)};
  const Fold step = fold == 1.0 ? fold : fold * crossing[0];  // p(fold)
  Fold crossed{};
  BatchSums sum(batch, size);
  for (std::size_t k = 0; k < batches.head.size(); ++k, sum.add_batch()) {
    customers.beyond += batches.head[k] * crossed;
    crossed = crossed * step + sum.crossing(crossing);
    if (k % 32 == 31 || size > 65536) check_interrupt();
    if (sum.band().empty()) continue;
    customers.head.resize(std::max(customers.head.size(), sum.from() + sum.band().size()));
    add_scaled(&customers.head[sum.from()], batches.head[k], std::span(sum.band()));
  }
  return customers;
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
  const BatchLaw::SumTable* table = fold == 1.0 ? batch.sums(size) : nullptr;
  Counts<Number> customers = table != nullptr
                                 ? compounding::from_table(batches, *table, size)
                                 : compounding::batch_by_batch(batches, batch, size, fold);
  customers.head.resize(std::min(size, batch.reach(batches.head.size() - 1) + 1));
  return customers;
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
  if (!is_zero(counts.beyond)) {
    counts.head.resize(size + 1);
    counts.head[size] = std::move(counts.beyond);
  }
  return std::move(counts.head);
}

/// The law of one batch up to `size`, where greater sizes are lumped as `compound` lumps them.
template <class Number>
[[nodiscard]] std::vector<Number> batch_masses(const BatchLaw& batch, std::size_t size,
                                               Number fold) {
  const Vector masses = batch.masses(size);
  const Number beyond = term_at(crossing_weights(batch, size, fold), size - 1);
  return lumped<Number>({{masses.begin(), masses.end()}, beyond}, size);
}

}  // namespace qcore::detail
