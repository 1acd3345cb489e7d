// Near the mean these ratios come from Temme's uniform expansion (simd/gamma_kernels.cpp). Away
// from it, or for a small count, one of their two series is short.

#include "numerics/special/poisson.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "numerics/simd/dispatch.hpp"
#include "numerics/simd/gamma_kernels.hpp"
#include "numerics/special/special.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// From this mean on, the falling series of a fractional count reaches rounding level before it
/// diverges: its least term is about exp(-y).
constexpr double asymptotic_mean = 50;
/// Up to this whole count the falling series is quicker than a logarithm and an exponential.
constexpr double few_counts = 32;

bool is_uniform(double x, double y) {
  return x >= uniform_least_size && x < 1e307 && y < 1e308 &&
         std::abs(y - x) <= uniform_distance * (y + x);
}

/// x / y + x (x - 1) / y^2 + ...
double falling_series(double x, double y) {
  double term = x / y;
  double total = term;
  for (double k = x - 1; k != 0 && std::abs(term) > epsilon / 8 * total; --k) {
    term *= k / y;
    total += term;
  }
  return total;
}

double rising_series(double x, double y) {
  double term = 1;
  double total = 1;
  for (double k = 1; term > epsilon / 8 * total; ++k) {
    term *= y / (x + k);
    total += term;
  }
  return total;
}

double head_by_series(double x, double y) {
  if (x == 0) return 0;
  if (y == 0) return infinity;
  const bool whole = x == std::floor(x);
  if (!whole && x < uniform_least_size && y < asymptotic_mean) {
    return gamma_q(x, y) * std::exp(-log_poisson(x, y));
  }
  if (y > x || (whole && x <= few_counts)) return falling_series(x, y);
  return std::exp(-log_poisson(x, y)) - rising_series(x, y);
}

double tail_by_series(double x, double y) {
  if (y < std::max(x, asymptotic_mean)) return rising_series(x, y);
  return std::exp(-log_poisson(x, y)) - head_by_series(x, y);
}

/// x log(x / y) + y - x, by its series in (x - y) / (x + y) where the terms would cancel.
double deviance(double x, double y) {
  const double ratio = (x - y) / (x + y);
  if (std::abs(ratio) > 0.3) return y - x - x * std::log(y / x);
  double total = (x - y) * ratio;
  double term = 2 * x * ratio;
  for (double k = 3; std::abs(term) > epsilon * total; k += 2) {
    term *= ratio * ratio;
    total += term / k;
  }
  return total;
}

template <double (*by_series)(double, double)>
void ratios_in_lanes(std::span<const double> x, std::span<const double> y, double sign,
                     std::span<double> out) {
  const auto kernel = kernels_of<GammaKernels>().tail_ratios;
  const std::size_t body = x.size() / gamma_block * gamma_block;
  kernel(x.data(), y.data(), sign, out.data(), body);
  if (body < x.size()) {
    std::array<std::array<double, gamma_block>, 3> last{};
    std::ranges::copy(x.subspan(body), last[0].begin());
    std::ranges::copy(y.subspan(body), last[1].begin());
    kernel(last[0].data(), last[1].data(), sign, last[2].data(), gamma_block);
    std::copy_n(last[2].begin(), x.size() - body, out.subspan(body).begin());
  }
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!is_uniform(x[i], y[i])) out[i] = by_series(x[i], y[i]);
  }
}

}  // namespace

double log_poisson(double x, double y) {
  if (x == 0) return -y;
  if (x < 30) return x * std::log(y) - y - log_gamma(x + 1);
  // Loader, "Fast and accurate computation of binomial probabilities": the large terms of
  // Stirling's series are cancelled by hand.
  const double square = 1 / (x * x);
  const double rest = (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square / 1680))) / x;
  return -deviance(x, y) - std::log(2 * std::numbers::pi * x) / 2 - rest;
}

double poisson_head(double x, double y) {
  return is_uniform(x, y) ? kernels_of<GammaKernels>().tail_ratio(x, y, 1) : head_by_series(x, y);
}

double poisson_tail(double x, double y) {
  return is_uniform(x, y) ? kernels_of<GammaKernels>().tail_ratio(x, y, -1) : tail_by_series(x, y);
}

void poisson_heads(std::span<const double> x, std::span<const double> y, std::span<double> out) {
  ratios_in_lanes<head_by_series>(x, y, 1, out);
}

void poisson_tails(std::span<const double> x, std::span<const double> y, std::span<double> out) {
  ratios_in_lanes<tail_by_series>(x, y, -1, out);
}

}  // namespace qcore::detail
