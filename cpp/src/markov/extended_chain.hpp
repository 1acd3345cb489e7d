#pragma once

#include <vector>

#include "markov/resolvent.hpp"
#include "numerics/numbers/extended.hpp"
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
  using Rows = std::vector<Extended>;

  [[nodiscard]] Rows product(const Rows& rows, const Rows& matrix) const;
  [[nodiscard]] Rows after_jumps(Rows rows, Extended mean) const;
  [[nodiscard]] Rows normalized(Rows rows) const;
  [[nodiscard]] const Rows& transitions(int doublings) const;
  [[nodiscard]] double followed_until(const Rows& start, double time) const;

  std::size_t size_;      ///< the phases and absorption
  double jump_rate_ = 0;  ///< jumps per unit time
  Rows jump_;
  Cache<int, Rows> powers_;
};

}  // namespace qcore::detail
