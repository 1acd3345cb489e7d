#include "numerics/inversion/harmonic_tail.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace qcore::detail {
namespace {

using Powers = HarmonicTail::Powers;
using FitValues = std::array<double, HarmonicTail::most_nodes>;

/// The last term of Newton's form is the error of the fit without it. That is far above the fit's
/// own if the series converges, and about a third of it for a fractional power.
constexpr double fit_safety = 4;

struct Fit {
  FitValues coefficients{};
  double last_term = 0;  ///< of Newton's form, at x = 0
};

Fit interpolate(const FitValues& x, FitValues y, std::size_t size) {
  for (std::size_t order = 1; order < size; ++order) {
    for (std::size_t i = size - 1; i >= order; --i)
      y[i] = (y[i] - y[i - 1]) / (x[i] - x[i - order]);
  }
  Fit fit{.last_term = std::abs(y[size - 1])};
  for (std::size_t i = size; i-- > 0;) {
    for (std::size_t j = size - 1; j > 0; --j) {
      fit.coefficients[j] = fit.coefficients[j - 1] - x[i] * fit.coefficients[j];
    }
    fit.coefficients[0] = y[i] - x[i] * fit.coefficients[0];
    if (i + 1 < size) fit.last_term *= x[i];
  }
  return fit;
}

/// At [j], the sum over m >= a of (a / m)^j times cos(2 pi m u) for even j, or -sin for odd j.
///
/// These are Bernoulli polynomials less their first terms, which cancel as j grows. So from j = 2
/// they come from Lerch's integral of y^(j - 1) exp(-y) / (1 - exp(2 pi i u - y / a)) / (j - 1)!.
/// In log y its poles keep pi / 2 from the axis whatever u is, which suits the trapezoidal rule.
Powers power_sums(std::size_t a, double u) {
  constexpr double step = 0.2;  // for an error near exp(-pi^2 / step), times a power of the order
  constexpr int first_node = -180;
  constexpr int last_node = 22;
  const auto from = static_cast<double>(a);
  Powers sums{-0.5, std::numbers::pi * (u - 0.5) * from};
  for (std::size_t m = 1; m < a; ++m) {
    const Complex turn = harmonic_turn(m, u);
    sums[0] -= turn.real();
    sums[1] += turn.imag() * from / static_cast<double>(m);
  }
  const Transform turn = delay_transform({0, -2 * std::numbers::pi * (u > 0.5 ? u - 1 : u)});
  const Complex start = harmonic_turn(a, u);
  for (int node = first_node; node <= last_node; ++node) {
    const double y = std::exp(step * node);
    Complex term = start * (step * y * std::exp(-y)) *
                   reciprocal(turn.complement - turn.value * std::expm1(-y / from));
    for (std::size_t j = 2; j < sums.size(); ++j) {
      term *= y / static_cast<double>(j - 1);
      sums[j] += j % 2 == 0 ? term.real() : -term.imag();
    }
  }
  return sums;
}

}  // namespace

Complex harmonic_turn(std::size_t m, double u) {
  const double turns = static_cast<double>(m) * u;
  return std::polar(1.0, 2 * std::numbers::pi * (turns - std::floor(turns)));
}

HarmonicTail::HarmonicTail(std::span<const Complex> envelopes, bool has_constant)
    : known_(envelopes.size()) {
  const std::size_t size = std::min(known_, most_nodes);
  const auto next = static_cast<double>(known_ + 1);
  FitValues x{};
  FitValues even{};
  FitValues odd{};
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t m = known_ - std::max(i, i * known_ / 8);  // down to 3/8 of the last
    const double ratio = next / static_cast<double>(m);
    x[i] = ratio * ratio;
    even[i] = envelopes[m - 1].real() / (has_constant ? 1 : x[i]);
    odd[i] = envelopes[m - 1].imag() / ratio;
  }
  const Fit real = interpolate(x, even, size);
  const Fit imag = interpolate(x, odd, size);
  for (std::size_t i = 0; i < size; ++i) {
    coefficients_[2 * i + (has_constant ? 0 : 2)] = real.coefficients[i];
    coefficients_[2 * i + 1] = imag.coefficients[i];
  }
  // No sum of `power_sums` is much above pi / 2 times the first harmonic left out.
  error_ = fit_safety * std::numbers::pi / 2 * next * (real.last_term + imag.last_term);
}

double HarmonicTail::sum(double u) const {
  const Powers sums = power_sums(known_ + 1, u);
  double total = 0;
  for (std::size_t j = sums.size(); j-- > 0;) total += coefficients_[j] * sums[j];
  return total;
}

}  // namespace qcore::detail
