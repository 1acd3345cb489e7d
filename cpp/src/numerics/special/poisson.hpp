#pragma once

// The Poisson law of mean y, at a count x that may be fractional. Both are finite and
// nonnegative, and x is at most 1e300.

#include <cstddef>
#include <span>

namespace qcore::detail {

/// log P(N = x).
[[nodiscard]] double log_poisson(double x, double y);

/// P(N < x) / P(N = x). Erlang's loss formula is 1 / (1 + this).
[[nodiscard]] double poisson_head(double x, double y);
/// P(N >= x) / P(N = x) = 1 + y / (x + 1) + y^2 / ((x + 1) (x + 2)) + ...
[[nodiscard]] double poisson_tail(double x, double y);

/// The same for many pairs, in vector lanes and with the same bits.
void poisson_heads(std::span<const double> x, std::span<const double> y, std::span<double> out);
void poisson_tails(std::span<const double> x, std::span<const double> y, std::span<double> out);

/// Calls `visit(n, term)` with terms in proportion to P(N = n): from `start` up, and then from
/// below it down, each way until it returns false.
template <class Visit>
void walk_poisson(double mean, std::size_t start, double at_start, const Visit& visit) {
  double term = at_start;
  for (std::size_t n = start; visit(n, term);) term *= mean / static_cast<double>(++n);
  term = at_start;
  for (std::size_t n = start; n > 0; --n) {
    term *= static_cast<double>(n) / mean;
    if (!visit(n - 1, term)) break;
  }
}

}  // namespace qcore::detail
