#pragma once

// Calls to a user's transform, and the tolerance on its inverse.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "numerics/inversion/fourier_series.hpp"
#include "numerics/numbers/complex.hpp"
#include "qcore/inversion.hpp"

namespace qcore::detail {

/// One call gathers work until it has this many points: 16 MB.
inline constexpr std::size_t points_per_call = std::size_t{1} << 20;

/// The function at each point, in one call. The values need not be finite.
[[nodiscard]] std::vector<Complex> sample(const ComplexFunction& function,
                                          std::span<const Complex> points);

/// The same where the answer depends on every value: each must be finite, and real at a real point.
[[nodiscard]] std::vector<Complex> sample_checked(std::string_view name,
                                                  const ComplexFunction& function,
                                                  std::span<const Complex> points);

/// Appends `count` nodes of the line, from node `first` on.
void append_nodes(BromwichLine line, std::size_t first, std::size_t count,
                  std::vector<Complex>& points);

/// The tolerance is absolute, and relative for values above 1.
[[nodiscard]] inline double allowed_error(double value, double tolerance) {
  return std::isfinite(value) ? tolerance * std::max(1.0, std::abs(value)) : tolerance;
}

[[nodiscard]] inline bool within(const Estimate& estimate, double tolerance) {
  return estimate.error <= allowed_error(estimate.value, tolerance);
}

}  // namespace qcore::detail
