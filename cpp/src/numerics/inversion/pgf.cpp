// Cauchy's formula by the trapezoidal rule, on a circle of radius r < 1 with N points. One FFT
// gives every p[n] r^n, aliased by p[n + N] r^(n + N).

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "numerics/checks.hpp"
#include "numerics/context.hpp"
#include "numerics/fft.hpp"
#include "numerics/inversion/rules.hpp"
#include "numerics/inversion/sampling.hpp"
#include "qcore/inversion.hpp"

namespace qcore {
namespace detail {
namespace {

/// -log(r^N). With N at least 4n, rounding grows by at most exp(damping / 4).
constexpr double damping = 32;
/// The last coefficients hold only aliasing, noise and the effect of poles inside the circle.
constexpr std::size_t witnesses = 16;
/// More points lessen the growth of rounding. Past this factor there is little left to gain.
constexpr std::size_t most_oversampling = 16;

constexpr const char* noisy_pgf =
    "the generating function is noisy or not analytic in the unit disk, or the tolerance is near "
    "rounding level";

std::vector<Complex> values_on_circle(const ComplexFunction& pgf, double radius, std::size_t size) {
  std::vector<Complex> values(size);
  for (std::size_t from = 0; from <= size / 2; from += points_per_call) {
    std::vector<Complex> points;
    for (std::size_t k = from; k <= size / 2 && k < from + points_per_call; ++k) {
      const double turns = static_cast<double>(k) / static_cast<double>(size);
      points.push_back(std::polar(radius, 2 * std::numbers::pi * turns));
    }
    std::ranges::copy(sample_checked("pgf", pgf, points), &values[from]);
  }
  for (std::size_t k = size / 2 + 1; k < size; ++k) values[k] = std::conj(values[size - k]);
  return values;
}

/// A value that only its error takes outside [0, 1] is moved to the end.
Estimate as_probability(Estimate estimate) {
  const double nearest = std::clamp(estimate.value, 0.0, 1.0);
  const double excess = std::abs(estimate.value - nearest);
  if (excess > estimate.error || !std::isfinite(excess)) return estimate;
  return {nearest, estimate.error + excess};
}

std::vector<Estimate> coefficients(const ComplexFunction& pgf, std::span<const double> indices,
                                   std::size_t size) {
  const double radius = std::exp(-damping / static_cast<double>(size));
  const std::vector<Complex> damped = coefficients_from_circle(values_on_circle(pgf, radius, size));
  double noise = 0;
  for (const Complex witness : std::span(damped).last(witnesses)) {
    noise = std::max(noise, magnitude(witness));
  }
  std::vector<Estimate> estimates;
  for (const double n : indices) {
    const double growth = std::pow(radius, -n);
    const double value = growth * damped[static_cast<std::size_t>(n)].real();
    const double rounding = (8 + n) * epsilon * std::abs(value);
    estimates.push_back(
        as_probability({value, 4 * noise * growth + rounding + std::exp(-damping)}));
  }
  return estimates;
}

}  // namespace
}  // namespace detail

std::vector<Estimate> invert_pgf(const ComplexFunction& pgf, std::span<const double> n,
                                 double tolerance) {
  using namespace detail;
  check_positive("tolerance", tolerance);
  check_all(n, check_coefficient_index);
  if (n.empty()) return {};
  const auto terms = static_cast<std::size_t>(std::ranges::max(n)) + 1;
  // Twice the least number of points, while that is cheap, gains almost two digits.
  const std::size_t first = std::bit_ceil(std::clamp<std::size_t>(8 * terms, 512, max_table));
  const std::size_t last = std::min(most_oversampling * first, max_table);
  for (std::size_t size = first;; size *= 4) {
    std::vector<Estimate> estimates = coefficients(pgf, n, size);
    const auto kept = [&](const Estimate& estimate) { return within(estimate, tolerance); };
    if (4 * size <= last && !std::ranges::all_of(estimates, kept)) continue;
    for (const Estimate& estimate : estimates) {
      report_error(estimate.error, allowed_error(estimate.value, tolerance), noisy_pgf);
    }
    return estimates;
  }
}

Estimate invert_pgf(const ComplexFunction& pgf, Whole n, double tolerance) {
  const double index = n.value();
  return invert_pgf(pgf, std::span(&index, 1), tolerance)[0];
}

}  // namespace qcore
