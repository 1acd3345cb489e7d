#pragma once

// The exponential of a generator over a short time, by Jensen's uniformization. Longer times come
// from it by squaring.

#include <algorithm>
#include <vector>

#include "numerics/numbers/extended.hpp"
#include "runtime/context.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// More than 24 jumps, where one is expected, have a chance of 1e-26. Their terms change only
/// entries below 1e-8, which a few squarings outweigh. A chain larger than any input's skips them,
/// since each costs a matrix product.
inline constexpr int most_jumps_of_large_chain = 24;

/// `rows` after a Poisson number of jumps, for each of some small means, of which the last is the
/// greatest. No term is negative, so every entry keeps its relative accuracy.
template <class Dense, class Number>
[[nodiscard]] std::vector<Dense> after_jumps(Dense rows, const Dense& jump,
                                             const std::vector<Number>& means) {
  const bool is_large = rows.storage().size() > 4 * max_phases * max_phases;
  std::vector<Dense> sums(means.size(), rows);
  std::vector<Number> weights(means.size(), 1);
  const auto is_lost = [&](Number entry, Number total) {
    return !(weights.back() * entry > total * (epsilon / 4));
  };
  for (int k = 1; !std::ranges::equal(rows.storage(), sums.back().storage(), is_lost); ++k) {
    if (is_large && k > most_jumps_of_large_chain) break;
    rows = rows * jump;
    for (std::size_t i = 0; i < means.size(); ++i) sums[i].add(weights[i] *= means[i] / k, rows);
    check_interrupt();
  }
  for (std::size_t i = 0; i < means.size(); ++i) sums[i] *= std::exp(-Extended(means[i]).value());
  return sums;
}

template <class Dense, class Number>
[[nodiscard]] Dense after_jumps(Dense rows, const Dense& jump, Number mean) {
  return std::move(after_jumps(std::move(rows), jump, std::vector{mean}).front());
}

}  // namespace qcore::detail
