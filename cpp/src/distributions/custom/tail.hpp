#pragma once

#include "distributions/custom/sampled_law.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// What lies past the last piece of a sampled density.
struct Tail {
  /// The support ends with the pieces.
  bool bounded = false;
  /// It falls at least exponentially.
  bool light = true;
  /// The probability out there. Unless the tail is a power it is too small to keep, and serves to
  /// estimate the error of moments.
  double mass = 0;
  /// How fast the tail falls with log x at the end.
  double slope = infinity;
  /// Whether that slope lasts, and its uncertainty if so.
  bool is_power = false;
  double slope_error = 0;
};

/// Drops the last pieces and atoms, where the function has vanished or sunk into its noise, and
/// reads the tail from the rest. No pieces are left if they had no mass.
[[nodiscard]] Tail cut_tail(SampledLaw& sampled_law);

}  // namespace qcore::detail
