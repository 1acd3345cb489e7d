#pragma once

#include <vector>

#include "numerics/numbers/complex.hpp"

namespace qcore::detail {

/// The coefficients of the polynomial that takes `values[k]` at exp(2 pi i k / size).
/// Sizes with small prime factors are quickest.
[[nodiscard]] std::vector<Complex> coefficients_from_circle(const std::vector<Complex>& values);

/// The same for real coefficients, from the values up to k = size / 2. The size is a multiple of 4.
[[nodiscard]] std::vector<double> real_coefficients_from_circle(std::vector<Complex> values);
/// Its inverse: those values, for as many points as coefficients.
[[nodiscard]] std::vector<Complex> values_on_circle(const std::vector<double>& coefficients);

}  // namespace qcore::detail
