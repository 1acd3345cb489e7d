#pragma once

#include <cmath>

#include "numerics/numbers/lattice.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// `count` times a positive `step`.
[[nodiscard]] Time lattice_time(const Count& count, double step);
/// The same on a lattice whose points may carry noise.
[[nodiscard]] Time lattice_time(const Count& count, const Lattice& lattice);

}  // namespace qcore::detail
