#include "numerics/quadrature/path_integral.hpp"

#include <algorithm>
#include <vector>

#include "numerics/quadrature/gauss.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// A line that lies this far below the peak of the exponent does not count.
constexpr double depth = 45;
/// Over a greater change of the exponent, two rules might agree by both missing a peak.
constexpr double steep = 48;
/// Where a line's rule and those of its halves agree to this, the latter are at rounding level.
constexpr double agreement = 1e-9;
constexpr int most_halvings = 40;

struct Corner {
  Complex u;
  Complex exponent;
};

struct Integrand {
  const std::function<Complex(Complex)>& exponent;
  double peak;

  [[nodiscard]] Complex gauss(Complex from, Complex to) const {
    const GaussRule& rule = gauss_rule();
    const Complex half = (to - from) / 2.0;
    Complex sum = 0;
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      sum += rule.weight[i] * std::exp(exponent(from + half * (1 + rule.node[i])) - peak);
    }
    return sum * half;
  }

  [[nodiscard]] Complex along(Corner from, Corner to, int halvings) const {
    if (!(std::max(from.exponent.real(), to.exponent.real()) > peak - depth)) return 0;
    const Complex u = (from.u + to.u) / 2.0;
    if (magnitude(to.exponent - from.exponent) < steep || halvings == most_halvings) {
      const Complex halves = gauss(from.u, u) + gauss(u, to.u);
      const double error = magnitude(halves - gauss(from.u, to.u));
      if (!(error > agreement * magnitude(to.u - u)) || halvings == most_halvings) return halves;
    }
    const Corner middle{u, exponent(u)};
    return along(from, middle, halvings + 1) + along(middle, to, halvings + 1);
  }
};

}  // namespace

Complex log_path_integral(const std::function<Complex(Complex)>& exponent,
                          std::initializer_list<Complex> corners) {
  Integrand integrand{exponent, -infinity};
  std::vector<Corner> path;
  for (const Complex u : corners) {
    path.push_back({u, exponent(u)});
    integrand.peak = std::max(integrand.peak, path.back().exponent.real());
  }
  Complex sum = 0;
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (path[i - 1].u != path[i].u) sum += integrand.along(path[i - 1], path[i], 0);
  }
  return std::log(sum) + integrand.peak;
}

}  // namespace qcore::detail
