#pragma once

#include <vector>

#include "distributions/resolvent.hpp"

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
class Evolution {
 public:
  /// The chain is also killed at the rate `killing`. Later times than `horizon` read as it.
  Evolution(const AbsorbingChain& chain, double killing, double horizon);

  [[nodiscard]] ChainState at(const Vector& initial, double time) const;

 private:
  std::size_t size_;  ///< the phases, absorption and the clock
  double pace_ = 0;   ///< jumps per unit time
  double horizon_;
  Vector jump_;
  std::vector<Vector> leaps_;  ///< over 1, 2, 4, ... mean times between jumps
};

}  // namespace qcore::detail
