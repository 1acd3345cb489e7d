#include "numerics/special.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/tanh_sinh.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/special_functions/zeta.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include "numerics/limits.hpp"

namespace qcore::detail {
namespace {

namespace math = boost::math;
namespace policies = boost::math::policies;

using Lenient = policies::policy<policies::overflow_error<policies::ignore_error>,
                                 policies::max_series_iterations<100'000'000>>;
/// Without promotion to long double, which costs five times the time for a last digit.
using Quick = policies::normalise<Lenient, policies::promote_double<false>>::type;

/// Past this size of parameter the rounding of large powers needs the extra digits.
constexpr double large_parameter = 100;
/// Past this, Boost's series are too long, and one term of Temme's expansion has all digits.
constexpr double huge_parameter = 1e9;

/// Q(a, x) with sign 1, and P(a, x) with sign -1.
double temme_tail(double a, double x, double sign) {
  const double mu = (x - a) / a;
  if (std::abs(mu) > 2e-3) return sign * mu > 0 ? 0 : 1;  // sixty standard deviations out
  // eta^2 / 2 = mu - log(1 + mu)
  const double eta =
      mu * std::sqrt(1 - mu * (2.0 / 3 - mu * (0.5 - mu * (0.4 - mu * (1.0 / 3 - mu * 2 / 7)))));
  const double first = -1.0 / 3 + eta * (1.0 / 12 - eta * 2 / 135);
  return normal_sf(sign * eta * std::sqrt(a)) +
         sign * first * std::exp(-a * eta * eta / 2) / std::sqrt(2 * std::numbers::pi * a);
}

}  // namespace

double log_gamma(double x) { return math::lgamma(x, Quick()); }

Wide wide_gamma(double x) {
  if (x < 170) return math::tgamma(x, Quick());
  return Wide::exp(log_gamma(x));
}

double gamma_p(double a, double x) {
  if (x == infinity) return 1;
  if (a > huge_parameter) return temme_tail(a, x, -1);
  return a < large_parameter ? math::gamma_p(a, x, Quick()) : math::gamma_p(a, x, Lenient());
}

double gamma_q(double a, double x) {
  if (x == infinity) return 0;
  if (a > huge_parameter) return temme_tail(a, x, 1);
  // Boost overflows in Gamma(a) where x is near zero.
  if (x < 1e-3 && a > 1) return 1 - gamma_p(a, x);
  return a < large_parameter ? math::gamma_q(a, x, Quick()) : math::gamma_q(a, x, Lenient());
}

double gamma_p_inverse(double a, double p) { return math::gamma_p_inv(a, p, Lenient()); }
double gamma_q_inverse(double a, double q) { return math::gamma_q_inv(a, q, Lenient()); }

double gamma_density(double a, double x) {
  if (x == infinity) return 0;
  return a < large_parameter ? math::gamma_p_derivative(a, x, Quick())
                             : math::gamma_p_derivative(a, x, Lenient());
}

double beta_p(double a, double b, double x, double y) {
  if (std::max(a, b) < large_parameter) {
    return x <= y ? math::ibeta(a, b, x, Quick()) : math::ibetac(b, a, y, Quick());
  }
  return x <= y ? math::ibeta(a, b, x, Lenient()) : math::ibetac(b, a, y, Lenient());
}

double beta_density(double a, double b, double x, double y) {
  return x <= y ? math::ibeta_derivative(a, b, x, Lenient())
                : math::ibeta_derivative(b, a, y, Lenient());
}

double normal_sf(double x) { return 0.5 * std::erfc(x / std::numbers::sqrt2); }

double log_normal_sf(double x) {
  if (x < 30) return std::log(normal_sf(x));
  double mills = x;  // Laplace's continued fraction for the inverse of Mills' ratio
  for (int k = 8; k > 0; --k) mills = x + k / mills;
  return -0.5 * x * x - std::log(mills * std::sqrt(2 * std::numbers::pi));
}

double normal_isf(double q) { return std::numbers::sqrt2 * math::erfc_inv(2 * q, Quick()); }

double zeta(double x) { return math::zeta(x, Quick()); }
double bessel_i0(double x) { return math::cyl_bessel_i(0, x, Quick()); }

double find_crossing(const std::function<double(double)>& f, double low, double high, double f_low,
                     double f_high, double tolerance) {
  // An exact zero would stop the search, perhaps in the middle of a flat stretch.
  const auto off_zero = [](double value) { return value == 0 ? -1e-300 : value; };
  const auto narrow = [&](double a, double b) {
    return b - a <= tolerance * std::abs(b) || std::nextafter(a, b) >= b;
  };
  std::uintmax_t steps = 400;
  return math::tools::toms748_solve([&](double x) { return off_zero(f(x)); }, low, high, f_low,
                                    off_zero(f_high), narrow, steps, Quick())
      .second;
}

double find_minimum(const std::function<double(double)>& f, double low, double high) {
  std::uintmax_t steps = 60;
  return math::tools::brent_find_minima(f, low, high, 14, steps).first;
}

double integrate(const std::function<double(double)>& f, double low, double high) {
  static math::quadrature::tanh_sinh<double> rule(10);
  return rule.integrate([&](double x) { return f(x); }, low, high, 1e-13);
}

const GaussRule& gauss_rule() {
  static const GaussRule rule = [] {
    using Gauss = math::quadrature::gauss<long double, GaussRule::size>;
    constexpr std::size_t half = GaussRule::size / 2;
    GaussRule made{};
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      const std::size_t index = i < half ? half - 1 - i : i - half;
      const long double node = (i < half ? -1 : 1) * Gauss::abscissa()[index];
      const long double weight = Gauss::weights()[index];
      made.node[i] = static_cast<double>(node);
      made.weight[i] = static_cast<double>(weight);
      for (std::size_t j = 0; j < GaussRule::size; ++j) {
        const long double legendre = math::legendre_p(static_cast<int>(j), node);
        made.to_legendre[j][i] =
            static_cast<double>(weight * (static_cast<long double>(j) + 0.5L) * legendre);
      }
    }
    return made;
  }();
  return rule;
}

}  // namespace qcore::detail
