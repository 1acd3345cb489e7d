#pragma once

// Special functions, most of them from Boost.Math.

#include "numerics/numbers/extended.hpp"

namespace qcore::detail {

[[nodiscard]] double log_gamma(double x);
/// Gamma(x), for x > 0, past the range of a double.
[[nodiscard]] Extended extended_gamma(double x);
/// The regularised incomplete gamma functions, their inverses in x, and the density dP/dx.
[[nodiscard]] double gamma_p(double a, double x);
[[nodiscard]] double gamma_q(double a, double x);
[[nodiscard]] double gamma_p_inverse(double a, double p);
[[nodiscard]] double gamma_q_inverse(double a, double q);
[[nodiscard]] double gamma_density(double a, double x);
/// The regularised incomplete beta function I_x(a, b) and its density. The caller gives y = 1 - x
/// as well, since either may be too near 1 to determine the other.
[[nodiscard]] double beta_p(double a, double b, double x, double y);
[[nodiscard]] double beta_density(double a, double b, double x, double y);
/// P(Z > x) for a standard normal Z, its logarithm, and its inverse.
[[nodiscard]] double normal_sf(double x);
[[nodiscard]] double log_normal_sf(double x);
[[nodiscard]] double normal_isf(double q);
/// The x at which Student's law with these degrees of freedom has the upper tail q < 1/2.
[[nodiscard]] double student_isf(double degrees, double q);

/// The Riemann zeta function, and the modified Bessel function I_0.
[[nodiscard]] double zeta(double x);
[[nodiscard]] double bessel_i0(double x);

}  // namespace qcore::detail
