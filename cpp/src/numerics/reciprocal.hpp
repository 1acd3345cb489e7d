#pragma once

#include "numerics/complex.hpp"

namespace qcore::detail {

/// 1 / z with one real division, where the general quotient takes three in a row.
[[nodiscard]] inline Complex reciprocal(Complex z) {
  const double square = z.real() * z.real() + z.imag() * z.imag();
  return square > 1e-290 && square < 1e290 ? std::conj(z) * (1 / square) : 1.0 / z;
}

}  // namespace qcore::detail
