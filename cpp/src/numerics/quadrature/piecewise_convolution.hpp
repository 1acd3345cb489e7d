#pragma once

#include "numerics/quadrature/piecewise.hpp"

namespace qcore::detail {

/// The integral of f(x) g(t - x) over [0, t], and its derivative in t from the right.
struct Convolution {
  double value = 0;
  double slope = 0;
};

/// For two piecewise polynomials that start at 0, may jump, and are zero past their last piece.
[[nodiscard]] Convolution convolve_at(const std::vector<Piece>& f, const std::vector<Piece>& g,
                                      double t);

}  // namespace qcore::detail
