#pragma once

// State reduction (Grassmann, Taksar and Heyman) for sparse chains, a dense front at a time. A
// pivot is the sum of the rates that leave its state, so nothing is subtracted.

#include "markov/elimination_order.hpp"
#include "numerics/numbers/extended.hpp"

namespace qcore::detail {

/// A chain that is sure to take one of its exits in the end.
class SparseReduction {
 public:
  SparseReduction(const SparseChain& chain, const Vector& exits);

  /// The mean time in each state, from these weights at the start.
  [[nodiscard]] std::vector<Extended> occupation(const Vector& start) const;
  /// A state that is left so rarely that its time is out of range, if there is one. The reduction
  /// has then stopped, and has no `occupation`.
  [[nodiscard]] std::optional<SparseChain::State> trap() const { return trap_; }

 private:
  SparseReduction(const SparseChain& chain, const SparseChain& reversed, const Vector& exits);

  struct Factors {
    Matrix sojourns;  ///< in the front's own states, until they are left
    Matrix onward;    ///< the chance of each state of the border then
    Matrix inward;    ///< rates from the border
  };

  EliminationOrder order_;
  std::vector<Factors> factors_;
  std::optional<SparseChain::State> trap_;
};

/// The law that a chain tends to from a start, which is not read if it has one closed class.
[[nodiscard]] Vector limiting_law(const SparseChain& chain,
                                  const std::vector<std::vector<SparseChain::State>>& closed,
                                  const Vector& start);

}  // namespace qcore::detail
