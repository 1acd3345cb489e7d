#pragma once

// The methods behind `invert_laplace`. Their times are positive.

#include <map>
#include <span>
#include <vector>

#include "numerics/fourier_series.hpp"
#include "numerics/inversion/survey.hpp"
#include "qcore/inversion.hpp"

namespace qcore::detail {

struct FourierInverse {
  std::vector<Estimate> estimates;
  std::map<int, BromwichLine> lines;  ///< the line that each octave ended on
};

/// The filtered Fourier series, lengthened and damped until it meets the tolerance or cannot.
[[nodiscard]] FourierInverse fourier_inverse(const ComplexFunction& transform,
                                             std::span<const double> times, const Survey& survey,
                                             double tolerance);

/// Talbot's method with an even number of nodes, on a contour moved right by `shift`.
[[nodiscard]] Vector talbot_inverse(const ComplexFunction& transform, std::span<const double> times,
                                    double shift, std::size_t nodes);

/// De Hoog's method with 2 order + 1 nodes on the line of each time's octave.
[[nodiscard]] Vector dehoog_inverse(const ComplexFunction& transform, std::span<const double> times,
                                    const std::map<int, BromwichLine>& lines, std::size_t order);

/// The limit from the right at time 0, by the initial value theorem.
[[nodiscard]] Estimate initial_value(const ComplexFunction& transform, double tolerance);

}  // namespace qcore::detail
