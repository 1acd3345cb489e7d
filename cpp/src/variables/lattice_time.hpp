#pragma once

#include <cmath>

#include "numerics/numbers/lattice.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// A time within rounding of a multiple counts as that multiple, so 0.3 is three steps of 0.1.
[[nodiscard]] inline Steps steps_in(double x, double step) {
  const double whole = std::floor(x / step * (1 + 4 * epsilon));
  return {whole, std::max(std::fma(-whole, step, x), 0.0)};
}

/// `count` times a positive `step`.
[[nodiscard]] Time lattice_time(const Count& count, double step);
/// The same on a lattice whose points may carry noise.
[[nodiscard]] Time lattice_time(const Count& count, const Lattice& lattice);

}  // namespace qcore::detail
