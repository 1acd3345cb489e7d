#include "numerics/special/special.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/zeta.hpp>
#include <boost/math/tools/fraction.hpp>

#include "numerics/solve/roots.hpp"
#include "numerics/special/boost_policy.hpp"
#include "numerics/special/logarithms.hpp"
#include "numerics/special/poisson.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// From this shape on, Boost's powers lose more than three digits, and its series grow long.
constexpr double large_shape = 100;

/// The lesser of P(a, x) and Q(a, x), or nearly: P below x = a, and Q from there on.
double lesser_gamma_tail(double a, double x) {
  return std::exp(log_poisson(a, x)) * (x < a ? poisson_tail(a, x) : poisson_head(a, x));
}

/// x^a y^b / B(a, b), as a ratio of Poisson terms, in which the large logarithms have cancelled.
double beta_powers(double a, double b, double x, double y) {
  const double n = a + b;
  return a / n * b * std::exp(log_poisson(a, n * x) + log_poisson(b, n * y) - log_poisson(n, n));
}

/// The terms of the continued fraction in DiDonato and Morris, "Significant digit computation of
/// the incomplete beta function ratios".
struct BetaFraction {
  using result_type = std::pair<double, double>;
  double a, b, x, y;
  double m = -1;

  result_type operator()() {
    const double share = ++m == 0 ? 0 : x / (a + 2 * m - 1);
    const double rise = m * (b - m) * share;
    return {rise * share * (a + m - 1) * (a + b + m - 1),
            m + rise + (a + m) / (a + 2 * m + 1) * (a * y - b * x + 1 + m * (1 + y))};
  }
};

/// I_x(a, b) for an x below the mean.
double lower_beta_tail(double a, double b, double x, double y) {
  const double powers = beta_powers(a, b, x, y);
  if (powers == 0) return 0;
  BetaFraction fraction{a, b, x, y};
  return powers / math::tools::continued_fraction_b(fraction, epsilon);
}

/// A level near underflow has too few digits for Boost's iteration. Its logarithm has them all.
double far_gamma_inverse(double a, double level, bool is_lower) {
  const auto shortfall = [&](double x) {
    return is_lower ? std::log(level) - std::max(log_gamma_p(a, x), -1e3)
                    : log_gamma_q(a, x) - std::log(level);
  };
  double low = is_lower ? gamma_p_inverse(a, least_plain) : gamma_q_inverse(a, least_plain);
  double high = low;
  if (low < least_plain) return 0;
  while (low > 0 && shortfall(low) <= 0) high = std::exchange(low, low / 2);
  while (shortfall(high) > 0) low = std::exchange(high, 2 * high);
  return find_crossing(shortfall, low, high, shortfall(low), shortfall(high), 0);
}

}  // namespace

double log_gamma(double x) { return math::lgamma(x, Policy()); }

Extended extended_gamma(double x) {
  if (x < 170) return math::tgamma(x, Policy());
  return Extended::exp(log_gamma(x));
}

double gamma_p(double a, double x) {
  if (x == infinity) return 1;
  if (a < large_shape)
    return from_boost("a gamma law", [&] { return math::gamma_p(a, x, Policy()); });
  return x < a ? lesser_gamma_tail(a, x) : 1 - lesser_gamma_tail(a, x);
}

double gamma_q(double a, double x) {
  if (x == infinity) return 0;
  if (a >= large_shape) return x < a ? 1 - lesser_gamma_tail(a, x) : lesser_gamma_tail(a, x);
  // Boost overflows in Gamma(a) where x is near zero.
  if (x < 1e-3 && a > 1) return 1 - gamma_p(a, x);
  return from_boost("a gamma law", [&] { return math::gamma_q(a, x, Policy()); });
}

double gamma_p_inverse(double a, double p) {
  if (p < least_plain) return far_gamma_inverse(a, p, true);
  return from_boost("a gamma quantile", [&] { return math::gamma_p_inv(a, p, Policy()); });
}

double gamma_q_inverse(double a, double q) {
  if (q < least_plain) return far_gamma_inverse(a, q, false);
  return from_boost("a gamma quantile", [&] { return math::gamma_q_inv(a, q, Policy()); });
}

double gamma_density(double a, double x) {
  if (x == infinity) return 0;
  return a < large_shape ? math::gamma_p_derivative(a, x, Policy())
                         : std::exp(log_poisson(a - 1, x));
}

double beta_p(double a, double b, double x, double y) {
  if (std::max(a, b) >= large_shape && std::min(a, b) >= 1) {
    return a * y >= b * x ? lower_beta_tail(a, b, x, y) : 1 - lower_beta_tail(b, a, y, x);
  }
  return from_boost("an order statistic", [&] {
    return x <= y ? math::ibeta(a, b, x, Policy()) : math::ibetac(b, a, y, Policy());
  });
}

double beta_density(double a, double b, double x, double y) {
  if (std::max(a, b) >= large_shape && x * y > 1e-100) return beta_powers(a, b, x, y) / (x * y);
  return x <= y ? math::ibeta_derivative(a, b, x, Policy())
                : math::ibeta_derivative(b, a, y, Policy());
}

double normal_sf(double x) { return 0.5 * std::erfc(x / std::numbers::sqrt2); }

double log_normal_sf(double x) {
  if (x < 30) return std::log(normal_sf(x));
  double mills = x;  // Laplace's continued fraction for the inverse of Mills' ratio
  for (int k = 8; k > 0; --k) mills = x + k / mills;
  return -0.5 * x * x - std::log(mills * std::sqrt(2 * std::numbers::pi));
}

double normal_isf(double q) { return std::numbers::sqrt2 * math::erfc_inv(2 * q, Policy()); }

double student_isf(double degrees, double q) {
  const auto excess = [&](double y) { return 2 * q - beta_p(degrees / 2, 0.5, y, 1 - y); };
  const double y =
      find_crossing(excess, 0, 1, 2 * q, 2 * q - 1, 1e-12);  // degrees / (degrees + x^2)
  return std::sqrt(degrees * (1 - y) / y);
}

double zeta(double x) { return math::zeta(x, Policy()); }
double bessel_i0(double x) { return math::cyl_bessel_i(0, x, Policy()); }

}  // namespace qcore::detail
