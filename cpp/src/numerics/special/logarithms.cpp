// The equation numbers are those of NIST's Digital Library of Mathematical Functions.

#include "numerics/special/logarithms.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/special/special.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// From this shape on, two terms of Stirling's series leave less than 1e-18.
constexpr double stirling_shape = 1000;

/// log(x^a exp(-x) / Gamma(a)). For a large shape its three terms would cancel (5.11.1).
double log_gamma_weight(double a, double x) {
  if (a < stirling_shape) return a * std::log(x) - x - log_gamma(a);
  const double log_ratio = x > a / 2 ? std::log1p((x - a) / a) : std::log(x) - std::log(a);
  return a * log_ratio - (x - a) + std::log(a / (2 * std::numbers::pi)) / 2 -
         (1 - 1 / (30 * a * a)) / (12 * a);
}

/// 1 + r(1) + r(1) r(2) + ..., for as long as the terms fall and matter.
template <class Ratio>
double sum_of_falling_terms(const Ratio& ratio) {
  double sum = 1;
  double term = 1;
  for (double k = 1; std::abs(term) > negligible && std::abs(ratio(k)) < 1; ++k) {
    sum += term *= ratio(k);
  }
  return sum;
}

}  // namespace

double log_sum(std::span<const double> logs) {
  const double largest = logs.empty() ? -infinity : std::ranges::max(logs);
  if (std::isinf(largest)) return largest;
  double sum = 0;
  for (const double term : logs) sum += std::exp(term - largest);
  return largest + std::log(sum);
}

double log_complement(double x) {
  return x > -std::numbers::ln2 ? std::log(-std::expm1(x)) : std::log1p(-std::exp(x));
}

double log_choose(double n, double k) {
  k = std::min(k, n - k);
  if (k == 0) return 0;
  // Each weight is near 1, so only the small terms of the three factorials meet.
  return log_gamma_weight(k, k) + log_gamma_weight(n - k, n - k) - log_gamma_weight(n, n) +
         std::log(n / (k * (n - k))) + k * std::log(n / k) - (n - k) * std::log1p(-k / n);
}

double log_gamma_density(double a, double x) {
  if (x == 0) return a == 1 ? 0 : a < 1 ? infinity : -infinity;
  return x == infinity ? -infinity : log_gamma_weight(a, x) - std::log(x);
}

double log_gamma_p(double a, double x) {
  const double plain = gamma_p(a, x);
  if (plain >= least_plain || x == 0) return std::log(plain);
  const double sum = sum_of_falling_terms([&](double k) { return x / (a + k); });  // (8.7.1)
  return log_gamma_weight(a, x) + std::log(sum / a);
}

double log_gamma_q(double a, double x) {
  const double plain = gamma_q(a, x);
  if (plain >= least_plain || x == infinity) return std::log(plain);
  const double sum = sum_of_falling_terms([&](double k) { return (a - k) / x; });  // (8.11.2)
  return log_gamma_density(a, x) + std::log(sum);
}

}  // namespace qcore::detail
