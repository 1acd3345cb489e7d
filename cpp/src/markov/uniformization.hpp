#pragma once

#include "markov/chain_powers.hpp"
#include "markov/resolvent.hpp"

namespace qcore::detail {

struct ChainState {
  Vector phases;    ///< the probability of each
  double absorbed;  ///< the probability of having been absorbed
  double elapsed;   ///< the expected time spent in the phases so far
};

/// An absorbing chain over time, by uniformization and repeated squaring.
///
/// No matrix has a negative entry, so every probability keeps its relative accuracy. The squares
/// are made once, after which a time costs a few products of a row and a matrix.
class Uniformization {
 public:
  /// The chain is also killed at the rate `killing`.
  explicit Uniformization(const AbsorbingChain& chain, double killing = 0);

  [[nodiscard]] ChainState at(const Vector& initial, double time) const;

 private:
  double jump_rate_ = 0;  ///< jumps per unit time
  Matrix jump_;           ///< on the phases, absorption, killing and the clock
  Lazy<std::unique_ptr<const ChainPowers>> powers_;  ///< over the mean time between jumps
};

}  // namespace qcore::detail
