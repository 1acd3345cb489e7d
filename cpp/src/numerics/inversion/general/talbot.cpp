// The midpoint rule on Talbot's contour, with the constants of Trefethen, Weideman and Schmelzer,
// "Talbot quadratures and rational approximations". If every singularity is on the negative real
// axis, n nodes give an error of about 3.89^-n.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/inversion/general/methods.hpp"
#include "numerics/inversion/sampling.hpp"

namespace qcore::detail {
namespace {

struct Node {
  Complex place;  ///< s t
  Complex weight;
};

/// The upper half of the contour.
std::vector<Node> contour(std::size_t nodes) {
  constexpr double offset = -0.6122;
  constexpr double width = 0.5017;
  constexpr double turn = 0.6407;
  constexpr double height = 0.2645;
  const auto n = static_cast<double>(nodes);
  std::vector<Node> half;
  for (std::size_t k = 1; k < nodes; k += 2) {
    const double angle = std::numbers::pi * static_cast<double>(k) / n;
    const double cot = 1 / std::tan(turn * angle);
    const Complex place = n * Complex(offset + width * angle * cot, height * angle);
    const Complex slope(width * (cot - turn * angle * (1 + cot * cot)), height);
    half.push_back({place, 2.0 * std::exp(place) * slope});
  }
  return half;
}

}  // namespace

Vector talbot_inverse(const ComplexFunction& transform, std::span<const double> times, double shift,
                      std::size_t nodes) {
  const std::vector<Node> half = contour(nodes);
  Vector inverse;
  while (!times.empty()) {
    const auto chunk = times.first(std::min(times.size(), points_per_call / half.size()));
    std::vector<Complex> points;
    for (const double t : chunk) {
      for (const Node& node : half) points.push_back(shift + node.place / t);
    }
    const std::vector<Complex> values = sample(transform, points);
    auto value = values.begin();
    for (const double t : chunk) {
      double sum = 0;
      for (const Node& node : half) sum += (node.weight * *value++).imag();
      inverse.push_back(std::exp(shift * t) * (sum / t));
    }
    times = times.subspan(chunk.size());
  }
  return inverse;
}

}  // namespace qcore::detail
