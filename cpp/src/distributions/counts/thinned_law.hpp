#pragma once

#include <optional>
#include <tuple>

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// A law whose arrival counts are costly, and so come from those at the next rate up on a grid.
///
/// Keeping each arrival of a faster stream with probability p = 1 - q gives the slower stream, so
/// P(A = k) is the sum over j of C(k + j, j) p^k q^j P(A' = k + j). The terms are positive and few,
/// and a sweep over rates pays for quadrature only at the grid.
class ThinnedLaw : public InputLaw {
 public:
  ArrivalCounts counts(double rate, std::size_t size, std::size_t bias) const final;

 protected:
  using InputLaw::InputLaw;

  /// The counts on the grid, and wherever thinning does not pay or would lose digits.
  [[nodiscard]] virtual ArrivalCounts direct_counts(double rate, std::size_t size,
                                                    std::size_t bias) const = 0;

 private:
  struct Anchor {
    std::size_t size;
    std::size_t terms;
    Vector table;       ///< C(k + j, j) P(A' = k + j) at j size + k
    Vector tail;        ///< P(A' >= k)
    Vector excess;      ///< E(A' - k)^+
    double spread = 1;  ///< the greatest P(A' >= k) / P(A' = k) below the size

    [[nodiscard]] ArrivalCounts thinned(double p, double q, std::size_t wanted) const;
  };

  [[nodiscard]] std::optional<Anchor> anchor_at(double rate, std::size_t size,
                                                std::size_t bias) const;

  Cache<std::tuple<double, std::size_t, std::size_t>, std::optional<Anchor>> anchors_;
};

}  // namespace qcore::detail
