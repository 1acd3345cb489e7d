#pragma once

// A test for singularities in the right half-plane, which mean that the function grows.
//
// Where s F(s) is analytic in a disc, its Fourier coefficients of negative index on the boundary
// vanish. Where it is not, they are moments of the singularities, and locate them. The discs are
// round in log s, so that one covers a sector 140 degrees wide.

#include <optional>
#include <span>

#include "numerics/numbers/complex.hpp"
#include "qcore/inversion.hpp"

namespace qcore::detail {

/// The points apex + scale exp(w), for |w| up to a little less than pi / 2.
struct Disc {
  Complex apex;
  double scale;
};

/// An estimate of the real part of the rightmost singularity in the last disc that has any.
[[nodiscard]] std::optional<double> singularity_in(const ComplexFunction& transform,
                                                   std::span<const Disc> discs);

}  // namespace qcore::detail
