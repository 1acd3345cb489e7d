#include "numerics/inversion/general/discs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "numerics/inversion/sampling.hpp"
#include "numerics/sequences/fft.hpp"

namespace qcore::detail {
namespace {

/// Singularities on the imaginary axis then alias by (radius / (pi / 2))^rim_points, about 2e-13.
constexpr double radius = 1.25;
constexpr std::size_t rim_points = 128;
/// A transform's own errors can make moments as large as these: a share of its largest value, and
/// a residue. Smaller ones count only if they have the marks of a singularity.
constexpr double sure_share = 1e-8;
constexpr double sure_residue = 1e-12;
/// A hundred roundings.
constexpr double least_share = 1e-14;
/// A transform that changes its method somewhere has a small jump, whose moments fall by about 40
/// in 40 orders. So do those of a branch cut. Those of a pole fall by far more.
constexpr double pole_decline = 100;
constexpr double cut_decline = 10;

using Rim = std::array<Complex, rim_points>;

const Rim& unit_rim() {
  static const Rim rim = [] {
    Rim made;
    for (std::size_t k = 0; k < rim_points; ++k) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(k) / rim_points;
      made[k] = std::exp(std::polar(radius, angle));
    }
    return made;
  }();
  return rim;
}

/// About a real apex, the lower half of the rim mirrors the upper.
std::size_t sampled_points(const Disc& disc) {
  return disc.apex.imag() == 0 ? rim_points / 2 + 1 : rim_points;
}

/// Moment k is the sum of residue times place^k, over the singularities in the unit disc.
struct Moments {
  std::array<Complex, 4> lowest;
  double noise;
};

std::optional<Moments> significant_moments(const Disc& disc, std::span<const Complex> values) {
  std::vector<Complex> rim(rim_points);
  double largest = 0;
  for (std::size_t k = 0; k < rim_points; ++k) {
    rim[k] = k < values.size() ? values[k] * (disc.scale * unit_rim()[k])
                               : std::conj(rim[rim_points - k]);
    if (!is_finite(rim[k])) return std::nullopt;
    largest = std::max(largest, magnitude(rim[k]));
  }
  std::vector<Complex> moments = coefficients_from_circle(rim);
  std::ranges::reverse(moments);
  const auto size = [&](std::size_t from, std::size_t to) {
    double most = 0;
    for (std::size_t k = from; k < to; ++k) most = std::max(most, magnitude(moments[k]));
    return most;
  };
  // True moments fall with their order. Noise is level, and aliasing rises.
  const double lowest = size(0, 3);
  const double later = size(40, 48);
  if (lowest <= std::max(least_share * largest, 4 * later)) return std::nullopt;
  if (lowest <= std::max(sure_residue, sure_share * largest)) {
    // A singularity is felt all round the rim, unlike the aliases of a transform that plunges.
    if (magnitude(rim[0]) + magnitude(rim[rim_points / 8]) < 1e-3 * lowest) return std::nullopt;
    // A cut leaves the transform complex on the real axis.
    const bool on_cut = disc.apex.imag() == 0 && std::abs(rim[rim_points / 2].imag()) > lowest / 10;
    if (lowest <= (on_cut ? cut_decline : pole_decline) * later) return std::nullopt;
  }
  return Moments{{moments[0], moments[1], moments[2], moments[3]}, least_share * largest};
}

/// The places of the one or two poles that have these moments, by Prony's method.
std::array<Complex, 2> places(const Moments& moments) {
  std::array m = moments.lowest;
  const double size = magnitude(m[0]) + magnitude(m[1]) + magnitude(m[2]);
  for (Complex& moment : m) moment /= size;
  const Complex determinant = m[0] * m[2] - m[1] * m[1];
  if (magnitude(determinant) < std::max(1e-6, moments.noise / size))
    return {m[1] / m[0], m[1] / m[0]};
  const Complex mean = 0.5 * (m[0] * m[3] - m[1] * m[2]) / determinant;
  const Complex product = (m[1] * m[3] - m[2] * m[2]) / determinant;
  const Complex spread = std::sqrt(mean * mean - product);
  return {mean + spread, mean - spread};
}

double rightmost(const Disc& disc, const Moments& moments) {
  double reach = std::exp(-radius);
  for (const Complex place : places(moments)) {
    if (std::abs(place) < 1.1) reach = std::max(reach, std::exp(radius * place).real());
  }
  return disc.apex.real() + disc.scale * reach;
}

}  // namespace

std::optional<double> singularity_in(const ComplexFunction& transform,
                                     std::span<const Disc> discs) {
  std::vector<Complex> points;
  for (const Disc& disc : discs) {
    for (std::size_t k = 0; k < sampled_points(disc); ++k) {
      points.push_back(disc.apex + disc.scale * unit_rim()[k]);
    }
  }
  const std::vector<Complex> values = sample(transform, points);
  std::span<const Complex> rest = values;
  for (std::size_t i = discs.size(); i-- > 0;) {
    const std::size_t count = sampled_points(discs[i]);
    if (const auto moments = significant_moments(discs[i], rest.last(count))) {
      return rightmost(discs[i], *moments);
    }
    rest = rest.first(rest.size() - count);
  }
  return std::nullopt;
}

}  // namespace qcore::detail
