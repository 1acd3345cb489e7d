#pragma once

// The methods behind `invert_laplace`. Their times are positive.

#include <map>
#include <span>
#include <vector>

#include "numerics/inversion/fourier_series.hpp"
#include "numerics/inversion/general/singularities.hpp"
#include "qcore/inversion.hpp"

namespace qcore::detail {

struct FourierInverse {
  std::vector<Estimate> estimates;
  std::map<int, BromwichLine> lines;  ///< the line that each octave ended on
};

/// The filtered Fourier series, lengthened and damped until it meets the tolerance or cannot.
[[nodiscard]] FourierInverse fourier_inverse(const ComplexFunction& transform,
                                             std::span<const double> times,
                                             const Singularities& singularities, double tolerance);

/// Talbot's method with an even number of nodes, on a contour moved right by `shift`.
[[nodiscard]] Vector talbot_inverse(const ComplexFunction& transform, std::span<const double> times,
                                    double shift, std::size_t nodes);

/// De Hoog's method with 2 order + 1 nodes on the line of each time's octave.
[[nodiscard]] Vector dehoog_inverse(const ComplexFunction& transform, std::span<const double> times,
                                    const std::map<int, BromwichLine>& lines, std::size_t order);

/// The limit from the right at time 0, by the initial value theorem, from values right of
/// `abscissa`.
[[nodiscard]] Estimate initial_value(const ComplexFunction& transform, double abscissa,
                                     double tolerance);

}  // namespace qcore::detail
