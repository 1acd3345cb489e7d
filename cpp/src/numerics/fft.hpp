#pragma once

#include <vector>

#include "numerics/complex.hpp"

namespace qcore::detail {

/// The coefficients of the polynomial that takes `values[k]` at exp(2 pi i k / size).
/// Sizes with small prime factors are quickest.
[[nodiscard]] std::vector<Complex> coefficients_from_circle(const std::vector<Complex>& values);

}  // namespace qcore::detail
