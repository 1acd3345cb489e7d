#pragma once

// The Cauchy integral of a piecewise polynomial, at any point, however near the line.
//
// Panels are joined in a binary tree. Seen from afar, all below a node acts as weights at that
// node's own Gauss points, so a value costs the logarithm of the number of panels (Dutt, Gu and
// Rokhlin, "Fast algorithms for polynomial interpolation, integration, and differentiation").

#include "numerics/quadrature/gauss.hpp"
#include "numerics/quadrature/spectrum.hpp"

namespace qcore::detail {

class CauchyIntegral {
 public:
  /// The panels' values are f(i omega) for omega > 0, and f(-i omega) is their conjugate.
  explicit CauchyIntegral(std::span<const SpectralPanel> panels);

  /// The integral of f(z) / (s - z) dz / (2 pi i) up the imaginary axis, for s off it. On the right
  /// it is the part of f that is analytic there, and on the left it is minus the rest.
  [[nodiscard]] Complex at(Complex s) const;

 private:
  struct Node {
    Interval interval;
    GaussRule::Row real;  ///< weights, per half width
    GaussRule::Row imag;
    std::size_t second_child = 0;  ///< the first follows its parent, and a leaf has none
  };

  void build(std::span<const SpectralPanel> panels);
  [[nodiscard]] Complex sum_below(std::size_t index, Complex pole) const;
  [[nodiscard]] static Complex near_leaf(const Node& leaf, Complex pole);

  std::vector<Node> nodes_;
};

}  // namespace qcore::detail
