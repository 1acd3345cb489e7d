#pragma once

// Intervals, and the rules that integrate over them.

#include <array>
#include <cstddef>
#include <functional>

namespace qcore::detail {

/// The integral of a function that is smooth inside a finite interval.
[[nodiscard]] double integrate(const std::function<double(double)>& f, double low, double high);

/// The Gauss-Legendre rule on [-1, 1] that every panel uses.
struct GaussRule {
  static constexpr std::size_t size = 20;
  using Row = std::array<double, size>;

  Row node;  ///< ascending
  Row weight;
  /// weight[i] (j + 1/2) P_j(node[i]) at [j][i]: it takes values at the nodes to Legendre
  /// coefficients, and its transpose takes Legendre moments to weights at the nodes.
  std::array<Row, size> to_legendre;
};

[[nodiscard]] const GaussRule& gauss_rule();

struct Interval {
  double low;
  double high;

  [[nodiscard]] double half_width() const { return (high - low) / 2; }
  /// The i-th node of the Gauss rule.
  [[nodiscard]] double node(std::size_t i) const {
    return low + half_width() * (1 + gauss_rule().node[i]);
  }
};

}  // namespace qcore::detail
