#include "qcore/random_variable.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "runtime/checks.hpp"
#include "variables/draws.hpp"
#include "variables/law.hpp"
#include "variables/log_scale.hpp"
#include "variables/order_statistic.hpp"
#include "variables/rules.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The last guard: NaN is an answer only for an unstable queue that asked for it.
template <class Number>
Number defined(const Law& law, Number value) {
  if (std::isnan(std::real(value)) && !std::isnan(law.support().low)) {
    throw std::invalid_argument(
        "the parameters and the argument are too far apart in scale for double precision");
  }
  return value;
}

/// E[(X - EX)^order] / std^order. Infinite if that moment is, and NaN for a constant.
double standardized(const Law& law, std::size_t order) {
  const Extended central = law.central_moment(order);
  if (!central.is_finite()) return defined(law, central.value());
  return (central / power(sqrt(law.central_moment(2)), order)).value();
}

double quantile(const Law& law, double q, Side side) {
  check_level("q", q);
  if (q > 0 && q < 1) return defined(law, law.quantile(q, side));
  return (q == 0) == (side == Side::lower) ? law.support().low : law.support().high;
}

/// Near 0, the logarithm has its digits in the other tail.
double log_tail(const Law& law, double x, Side side) {
  const double own = defined(law, log_probability_anywhere(law, check_number("x", x), side));
  return own > -0.1 ? std::log1p(-law.probability_anywhere(x, opposite(side))) + 0.0 : own;
}

bool can_take(const CountLaw& law, double n) {
  const Support range = law.support();
  return n >= range.low && n <= range.high && n == std::floor(n) && n < infinity;
}

}  // namespace

double RandomVariable::mean() const { return defined(*law_, law_->moment(1).value()); }
double RandomVariable::var() const { return defined(*law_, law_->central_moment(2).value()); }
double RandomVariable::std() const { return defined(*law_, sqrt(law_->central_moment(2)).value()); }
double RandomVariable::skewness() const { return standardized(*law_, 3); }
double RandomVariable::kurtosis() const { return standardized(*law_, 4); }

double RandomVariable::cv() const {
  const Extended variance = law_->central_moment(2);
  return variance.is_finite() ? (sqrt(variance) / law_->moment_among(1, 2)).value()
                              : defined(*law_, variance.value());
}

double RandomVariable::moment(Whole order) const {
  const std::size_t checked = check_whole("order", order, 0, max_order);
  if (checked > 0) return defined(*law_, law_->moment(checked).value());
  return std::isnan(law_->support().low) ? not_a_number : 1;
}

double RandomVariable::ppf(double q) const { return quantile(*law_, q, Side::lower); }
double RandomVariable::isf(double q) const { return quantile(*law_, q, Side::upper); }

double RandomVariable::cdf(double x) const {
  return defined(*law_, law_->probability_anywhere(check_number("x", x), Side::lower));
}

double RandomVariable::sf(double x) const {
  return defined(*law_, law_->probability_anywhere(check_number("x", x), Side::upper));
}

double RandomVariable::logcdf(double x) const { return log_tail(*law_, x, Side::lower); }
double RandomVariable::logsf(double x) const { return log_tail(*law_, x, Side::upper); }

std::pair<double, double> RandomVariable::interval(double confidence) const {
  // The upper end is not read from (1 + confidence) / 2, which would round a small tail.
  const double tail = tail_outside(confidence);
  return {ppf(tail), isf(tail)};
}

void RandomVariable::sample(std::span<double> levels) const { draw(*law_, levels); }

double Time::logpdf(double x) const {
  const auto& law = Access::law<TimeLaw>(*this);
  return defined(law, log_density_anywhere(law, check_number("x", x)));
}

double Time::pdf(double x) const {
  const auto& law = Access::law<TimeLaw>(*this);
  return defined(law, law.density_anywhere(check_number("x", x)));
}

double Time::lst(double s) const {
  if (s == infinity) return cdf(0);
  return std::clamp(lst(Complex(s)).real(), 0.0, 1.0);
}

Complex Time::lst(Complex s) const {
  check_nonnegative("the real part of s", s.real());
  check_finite("the imaginary part of s", s.imag());
  const auto& law = Access::law<TimeLaw>(*this);
  // Transforms divide by s, and 1 / s must not overflow.
  return defined(law, law.transform(magnitude(s) < 1e-305 ? 0 : s).value);
}

double Count::pmf(double n) const {
  const auto& law = Access::law<CountLaw>(*this);
  check_number("n", n);
  if (std::isnan(law.support().low)) return not_a_number;
  return can_take(law, n) ? std::clamp(defined(law, law.mass(n)), 0.0, 1.0) : 0;
}

double Count::logpmf(double n) const {
  const auto& law = Access::law<CountLaw>(*this);
  if (!can_take(law, n)) return std::log(pmf(n));
  const double own = defined(law, law.log_mass(n));
  if (own <= -0.1) return own;
  return std::log1p(-cdf(n - 1) - sf(n)) + 0.0;  // the other values have the digits
}

double Count::pgf(double z) const { return std::clamp(pgf(Complex(z)).real(), -1.0, 1.0); }

Complex Count::pgf(Complex z) const {
  // Points of the unit circle may round to just outside it.
  if (!(std::abs(z) <= 1 + 8 * epsilon)) refuse("|z|", "at most 1", std::abs(z));
  const auto& law = Access::law<CountLaw>(*this);
  return defined(law, law.generating_function(z));
}

Count Count::minimum(Whole size) const { return order_statistic(1, size); }
Count Count::maximum(Whole size) const { return order_statistic(size, size); }

Count Count::order_statistic(Whole rank, Whole size) const {
  const std::size_t draws = check_whole("size", size, 1, max_sample_size);
  const std::size_t place = check_whole("rank", rank, 1, draws);
  if (draws == 1 || std::isnan(Access::law<Law>(*this).support().low)) return *this;
  return order_statistic_of(Access::share<CountLaw>(*this), place, draws);
}

}  // namespace qcore
