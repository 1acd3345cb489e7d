#pragma once

#include <cstddef>

namespace qcore::detail {

/// One jump of a birth-death chain. At each state: the chances of coming from the state below, of
/// staying, and of coming from the state above.
struct BirthDeathJump {
  const double* from_below;
  const double* stay;
  const double* from_above;
};

struct BirthDeathKernels {
  /// Writes the masses after the jump, at the places from `low` up to `high`, which are multiples
  /// of `lanes`. It reads one place beyond each. Unless `sum` is null, it also adds `weight` times
  /// the masses before the jump to it.
  void (*jump)(const BirthDeathJump& chances, const double* before, double* after, std::size_t low,
               std::size_t high, double* sum, double weight);
};

}  // namespace qcore::detail
