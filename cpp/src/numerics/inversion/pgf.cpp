// Cauchy's formula by the trapezoidal rule, on a circle of radius r < 1 with N points. One FFT
// gives every p[n] r^n, aliased by p[n + N] r^(n + N).

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "numerics/inversion/rules.hpp"
#include "numerics/inversion/sampling.hpp"
#include "numerics/sequences/fft.hpp"
#include "numerics/sequences/sequences.hpp"
#include "qcore/inversion.hpp"
#include "runtime/checks.hpp"
#include "runtime/context.hpp"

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

/// One FFT cannot be interrupted, so a larger circle is taken as several interleaved ones.
constexpr std::size_t longest_fft = std::size_t{1} << 19;

double angle_of(std::size_t k, std::size_t size) {
  return 2 * std::numbers::pi * (static_cast<double>(k % size) / static_cast<double>(size));
}

struct Circle {
  double radius;
  std::size_t size;

  [[nodiscard]] std::size_t parts() const { return std::max<std::size_t>(size / longest_fft, 1); }

  /// `pgf` at the points `part`, `part` + parts(), and so on.
  [[nodiscard]] std::vector<Complex> values(const ComplexFunction& pgf, std::size_t part) const {
    const std::size_t count = size / parts();
    std::vector<Complex> points(part == 0 ? count / 2 + 1 : count);
    for (std::size_t k = 0; k < points.size(); ++k) {
      points[k] = std::polar(radius, angle_of(part + k * parts(), size));
    }
    std::vector<Complex> all = sample_checked("pgf", pgf, points);
    while (all.size() < count) all.push_back(std::conj(all[count - all.size()]));
    return all;
  }

  /// p[n] r^n at each index. The parts past the middle mirror those before it.
  [[nodiscard]] Vector damped_terms(const ComplexFunction& pgf,
                                    std::span<const std::size_t> indices) const {
    Vector terms(indices.size());
    for (std::size_t part = 0; 2 * part <= parts(); ++part) {
      const std::vector<Complex> own = coefficients_from_circle(values(pgf, part));
      const double weight = (2 * part % parts() == 0 ? 1 : 2) / static_cast<double>(parts());
      for (std::size_t i = 0; i < indices.size(); ++i) {
        const Complex turn = part == 0 ? 1 : std::polar(1.0, -angle_of(part * indices[i], size));
        terms[i] += weight * (turn * own[indices[i] % own.size()]).real();
      }
    }
    return terms;
  }
};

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
  std::vector<std::size_t> wanted;
  wanted.reserve(indices.size() + witnesses);
  for (const double n : indices) wanted.push_back(static_cast<std::size_t>(n));
  for (std::size_t n = size - witnesses; n < size; ++n) wanted.push_back(n);
  const Vector damped = Circle{radius, size}.damped_terms(pgf, wanted);
  double noise = 0;
  for (const double witness : std::span(damped).last(witnesses)) {
    noise = std::max(noise, std::abs(witness));
  }
  std::vector<Estimate> estimates;
  estimates.reserve(indices.size());
  for (const double n : indices) {
    const double growth = std::pow(radius, -n);
    const double value = growth * damped[estimates.size()];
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
      report_absolute_error(estimate.error, allowed_error(estimate.value, tolerance), noisy_pgf);
    }
    return estimates;
  }
}

Estimate invert_pgf(const ComplexFunction& pgf, Whole n, double tolerance) {
  const double index = n.value();
  return invert_pgf(pgf, std::span(&index, 1), tolerance)[0];
}

}  // namespace qcore
