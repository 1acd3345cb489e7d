#pragma once

// The roots of the characteristic equation of a stable queue with no buffer.

#include <numbers>
#include <vector>

#include "models/mg1/limited/equation.hpp"

namespace qcore::detail::limited {

inline constexpr double turn = 2 * std::numbers::pi;

struct Root {
  Complex z;
  double error;
};

/// Roots that are nearer than this may be one root found twice.
inline constexpr double root_resolution = 1e-7;

/// Distinct roots on the outer boundary of the set |z|^L < |h beta^L|. Unless h has zeros in that
/// set, which make holes in it, they are all L roots. It ends early where h is too inexact.
[[nodiscard]] std::vector<Root> outer_roots(const Queue& queue);

/// Adds the roots with |z|^L > exp(-depth) that are not yet there, for a depth of a few units.
void add_shallow_roots(const Queue& queue, double depth, std::vector<Root>& roots);

/// Adds the roots that are missing. Returns whether the set is then verified to hold all L.
[[nodiscard]] bool complete_roots(const Queue& queue, std::vector<Root>& roots);

}  // namespace qcore::detail::limited
