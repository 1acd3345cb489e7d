#pragma once

#include "numerics/linalg/matrix.hpp"
#include "runtime/cache.hpp"

namespace qcore::detail {

/// Any number of steps of an absorbing chain, by repeated squaring. The squares are made as they
/// are needed. No entry is negative, so every probability keeps its relative accuracy.
class ChainPowers {
 public:
  /// The first `transient` states are followed by absorbing ones, up to `states` in all. Any later
  /// columns collect rewards. Only the rows of the transient states are read.
  ChainPowers(Matrix step, std::size_t transient, std::size_t states);

  /// The row after a whole number of steps.
  [[nodiscard]] Vector advance(Vector row, double steps) const;

 private:
  struct Square {
    Matrix transitions;
    bool is_last;  ///< whether nothing is left in the transient states
  };

  [[nodiscard]] Square tidied(Matrix transitions) const;

  std::size_t transient_;
  std::size_t states_;
  Square step_;
  Cache<int, Square> squares_;
};

}  // namespace qcore::detail
