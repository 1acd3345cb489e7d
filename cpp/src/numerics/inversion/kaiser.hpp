#pragma once

// Kaiser's window (Kaiser and Schafer, "On the use of the I0-sinh window for spectrum analysis").

#include <cmath>
#include <cstddef>

#include "numerics/sequences/sequences.hpp"
#include "numerics/special/special.hpp"

namespace qcore::detail {

/// Kaiser's parameter: side lobes of about exp(-beta), which is rounding level.
inline constexpr double kaiser_beta = 33;

/// The window on (from, to), with a peak of 1, at k + 1/2 for each k below `terms`.
[[nodiscard]] inline Vector kaiser_window(double from, double to, std::size_t terms) {
  const double peak = bessel_i0(kaiser_beta);
  Vector window(terms);
  for (std::size_t k = 0; k < terms; ++k) {
    const double u = 2 * (static_cast<double>(k) + 0.5 - from) / (to - from) - 1;
    if (std::abs(u) < 1) window[k] = bessel_i0(kaiser_beta * std::sqrt(1 - u * u)) / peak;
  }
  return window;
}

}  // namespace qcore::detail
