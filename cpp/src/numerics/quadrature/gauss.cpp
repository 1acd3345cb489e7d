#include "numerics/quadrature/gauss.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/tanh_sinh.hpp>
#include <boost/math/special_functions/legendre.hpp>

#include "numerics/numbers/sum.hpp"
#include "numerics/special/boost_policy.hpp"

namespace qcore::detail {
namespace {

/// One step of Newton and Schulz's iteration, which makes `to_legendre` the inverse of the
/// polynomials' values at the nodes as they are rounded.
void refine_inverse(GaussRule& rule) {
  const auto rough = rule.to_legendre;
  for (std::size_t j = 0; j < GaussRule::size; ++j) {
    for (std::size_t k = 0; k < GaussRule::size; ++k) {
      Sum residual;
      residual += j == k ? 1 : 0;
      for (std::size_t i = 0; i < GaussRule::size; ++i) {
        residual += -rough[j][i] * math::legendre_p(static_cast<int>(k), rule.node[i], Policy());
      }
      for (std::size_t i = 0; i < GaussRule::size; ++i) {
        rule.to_legendre[j][i] += residual.value() * rough[k][i];
      }
    }
  }
}

}  // namespace

double integrate(const std::function<double(double)>& f, double low, double high) {
  static math::quadrature::tanh_sinh<double, Policy> rule(10);
  return from_boost("an integral", [&] {
    return rule.integrate([&](double x) { return f(x); }, low, high, 1e-13);
  });
}

const GaussRule& gauss_rule() {
  static const GaussRule rule = [] {
    using Gauss = math::quadrature::gauss<double, GaussRule::size>;
    constexpr std::size_t half = GaussRule::size / 2;
    GaussRule made{};
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      const std::size_t index = i < half ? half - 1 - i : i - half;
      made.node[i] = (i < half ? -1 : 1) * Gauss::abscissa()[index];
      made.weight[i] = Gauss::weights()[index];
      for (std::size_t j = 0; j < GaussRule::size; ++j) {
        made.to_legendre[j][i] = made.weight[i] * (static_cast<double>(j) + 0.5) *
                                 math::legendre_p(static_cast<int>(j), made.node[i], Policy());
      }
    }
    refine_inverse(made);
    return made;
  }();
  return rule;
}

}  // namespace qcore::detail
