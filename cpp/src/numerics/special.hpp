#pragma once

// What the library takes from Boost.Math. One file includes Boost, which keeps rebuilds quick.

#include <array>
#include <cstddef>
#include <functional>

#include "numerics/extended.hpp"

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
/// The Riemann zeta function, and the modified Bessel function I_0.
[[nodiscard]] double zeta(double x);
[[nodiscard]] double bessel_i0(double x);

/// Narrows a bracket on which `f` falls from positive to nonpositive, until its relative width is
/// `tolerance`. Returns the upper end, so at a jump of `f` the result lies on or past the jump.
[[nodiscard]] double find_crossing(const std::function<double(double)>& f, double low, double high,
                                   double f_low, double f_high, double tolerance);

/// The least point of a unimodal function, to a few digits.
[[nodiscard]] double find_minimum(const std::function<double(double)>& f, double low, double high);

/// The integral of a function that is smooth inside a finite interval.
[[nodiscard]] double integrate(const std::function<double(double)>& f, double low, double high);

/// The Gauss-Legendre rule on [-1, 1] that every panel uses.
struct GaussRule {
  static constexpr std::size_t size = 20;
  using Row = std::array<double, size>;

  Row node;  ///< ascending
  Row weight;
  /// weight[i] (j + 1/2) P_j(node[i]) at [j][i]: it takes values at the nodes to Legendre
  /// coefficients, and its transpose takes Legendre moments to weights at the nodes.
  std::array<Row, size> to_legendre;
};

[[nodiscard]] const GaussRule& gauss_rule();

}  // namespace qcore::detail
