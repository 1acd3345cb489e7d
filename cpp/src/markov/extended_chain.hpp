#pragma once

#include "markov/resolvent.hpp"
#include "numerics/linalg/products.hpp"
#include "runtime/cache.hpp"

namespace qcore::detail {

/// An absorbing chain at times so short or so long that its probabilities underflow.
///
/// This is uniformization with repeated squaring, in numbers with an extended exponent. It is far
/// slower than `Uniformization`, so it makes each square only once that is needed.
class ExtendedChain {
 public:
  explicit ExtendedChain(const AbsorbingChain& chain);

  /// log E[weights[state at that time]]. A weight after those of the phases is absorption's.
  [[nodiscard]] double log_expectation(const Vector& initial, double time,
                                       const Vector& weights) const;

 private:
  [[nodiscard]] const Rows<Extended>& transitions(int doublings) const;
  [[nodiscard]] double followed_until(const Rows<Extended>& start, double time) const;

  double jump_rate_ = 0;  ///< jumps per unit time
  Rows<Extended> jump_;   ///< on the phases and absorption
  Cache<int, Rows<Extended>> powers_;
};

}  // namespace qcore::detail
