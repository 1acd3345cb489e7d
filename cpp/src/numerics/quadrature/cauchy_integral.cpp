#include "numerics/quadrature/cauchy_integral.hpp"
#include "numerics/quadrature/gauss.hpp"

#include <numbers>

namespace qcore::detail {
namespace {

/// From these many half widths away, 1 / (pole - omega) is exact to rounding as a polynomial of
/// degree 19, which a node needs, and of degree 39, which a leaf needs.
constexpr double far_from_node = 2.9;
constexpr double far_from_leaf = 1.6;

}  // namespace

CauchyIntegral::CauchyIntegral(std::span<const SpectralPanel> panels) {
  nodes_.reserve(2 * panels.size());
  build(panels);
}

void CauchyIntegral::build(std::span<const SpectralPanel> panels) {
  constexpr std::size_t size = GaussRule::size;
  const GaussRule& rule = gauss_rule();
  const std::size_t index = nodes_.size();
  const Interval whole{panels.front().interval.low, panels.back().interval.high};
  nodes_.push_back({whole, {}, {}});
  if (panels.size() == 1) {
    for (std::size_t i = 0; i < size; ++i) {
      nodes_[index].real[i] = rule.weight[i] * panels[0].value[i].real();
      nodes_[index].imag[i] = rule.weight[i] * panels[0].value[i].imag();
    }
    return;
  }
  build(panels.first(panels.size() / 2));
  nodes_[index].second_child = nodes_.size();
  build(panels.subspan(panels.size() / 2));
  // The parent's weights have the Legendre moments of its children's.
  for (GaussRule::Row Node::* part : {&Node::real, &Node::imag}) {
    std::array<double, 2 * size> place{};
    std::array<double, 2 * size> weight{};
    for (std::size_t i = 0; i < 2 * size; ++i) {
      const Node& child = nodes_[i < size ? index + 1 : nodes_[index].second_child];
      const double share = child.interval.half_width() / whole.half_width();
      place[i] = (child.interval.low - whole.low) / whole.half_width() +
                 share * (1 + rule.node[i % size]) - 1;
      weight[i] = (child.*part)[i % size] * share;
    }
    std::array<double, 32> moments{};
    kernels().legendre_moments(place.data(), weight.data(), place.size(), moments.data(), size);
    for (std::size_t j = 0; j < size; ++j) {
      add_scaled((nodes_[index].*part).data(), moments[j],
                 std::span<const double>(rule.to_legendre[j]));
    }
  }
}

/// By Neumann's integral for the Legendre functions of the second kind. Their recurrence is
/// unstable, but its errors fall on coefficients that are nearly zero.
Complex CauchyIntegral::near_leaf(const Node& leaf, Complex pole) {
  const GaussRule& rule = gauss_rule();
  ComplexRow values;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = Complex(leaf.real[i], leaf.imag[i]) / rule.weight[i];
  }
  const ComplexRow terms = legendre_coefficients(values);
  const Complex from_low = (pole - leaf.interval.low) / leaf.interval.half_width();
  const Complex from_high = (pole - leaf.interval.high) / leaf.interval.half_width();
  const Complex u = from_low - 1.0;
  Complex before = std::log(from_low) - std::log(from_high);
  Complex current = u * before - 2.0;
  Complex total = terms[0] * before;
  for (std::size_t j = 1; j < terms.size(); ++j) {
    total += terms[j] * current;
    const auto n = static_cast<double>(j);
    before = std::exchange(current, ((2 * n + 1) * u * current - n * before) / (n + 1));
  }
  return total;
}

/// The integral of f / (pole - omega) over a node.
Complex CauchyIntegral::sum_below(std::size_t index, Complex pole) const {
  const Node& node = nodes_[index];
  const Complex u = (pole - node.interval.low) / node.interval.half_width() - 1.0;
  const double square = std::norm(u);
  if (square > 1e300) return 0;
  if (node.second_child == 0 && square < far_from_leaf * far_from_leaf)
    return near_leaf(node, pole);
  if (node.second_child != 0 && square < far_from_node * far_from_node) {
    return sum_below(index + 1, pole) + sum_below(node.second_child, pole);
  }
  const GaussRule::Row& place = gauss_rule().node;
  double real = 0;
  double imag = 0;
  for (std::size_t i = 0; i < place.size(); ++i) {
    const double along = u.real() - place[i];
    const double inverse = 1 / (along * along + u.imag() * u.imag());
    real += (node.real[i] * along + node.imag[i] * u.imag()) * inverse;
    imag += (node.imag[i] * along - node.real[i] * u.imag()) * inverse;
  }
  return {real, imag};
}

Complex CauchyIntegral::at(Complex s) const {
  const Complex upper = sum_below(0, {s.imag(), -s.real()});
  const Complex lower = s.imag() == 0 ? upper : sum_below(0, {-s.imag(), -s.real()});
  return (upper - std::conj(lower)) * Complex(0, -0.5 * std::numbers::inv_pi);
}

}  // namespace qcore::detail
