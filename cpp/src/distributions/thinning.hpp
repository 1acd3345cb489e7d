#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// Arrival counts at any rate, from those at the next rate up on a fixed grid.
///
/// Keeping each arrival of a faster stream with probability p = 1 - q gives the slower stream, so
/// P(A = k) is the sum over j of C(k + j, j) p^k q^j P(A' = k + j). The terms are positive and few,
/// and a sweep over rates pays for quadrature only at the grid.
class Thinning {
 public:
  using Direct = std::function<ArrivalCounts(double rate, std::size_t size)>;

  /// `direct` gives the counts on the grid, and wherever thinning does not pay or would lose
  /// digits.
  [[nodiscard]] ArrivalCounts counts(double rate, std::size_t size, const Direct& direct) const;

 private:
  struct Anchor {
    std::size_t size;
    std::size_t terms;
    Vector table;   ///< C(k + j, j) P(A' = k + j) at j size + k
    Vector tail;    ///< P(A' >= k)
    Vector excess;  ///< E(A' - k)^+

    [[nodiscard]] ArrivalCounts thinned(double p, double q, std::size_t wanted) const;
  };

  [[nodiscard]] static std::optional<Anchor> anchor_at(double rate, std::size_t size,
                                                       const Direct& direct);

  Cache<std::pair<double, std::size_t>, std::optional<Anchor>> anchors_;
};

}  // namespace qcore::detail
