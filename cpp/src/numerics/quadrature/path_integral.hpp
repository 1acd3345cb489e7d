#pragma once

#include <functional>
#include <initializer_list>

#include "numerics/numbers/complex.hpp"

namespace qcore::detail {

/// A logarithm of the integral of exp(exponent(u)) along straight lines between the corners.
///
/// The integrand must be analytic, and between two corners never much larger than at both. The
/// result keeps its digits if the path runs through the saddle points, where nothing cancels.
[[nodiscard]] Complex log_path_integral(const std::function<Complex(Complex)>& exponent,
                                        std::initializer_list<Complex> corners);

}  // namespace qcore::detail
