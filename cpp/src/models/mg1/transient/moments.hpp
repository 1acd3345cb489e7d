#pragma once

#include <span>

#include "models/mg1/transient/initial.hpp"

namespace qcore::detail {

/// Writes the Laplace transforms of E[(N(t) - centre)^m] for m = 1, 2, ... Returns their relative
/// error, or 0 for a few roundings.
double moment_transforms(const Queue& queue, Initial initial, std::size_t centre, Complex s,
                         std::span<Complex> transforms);

}  // namespace qcore::detail
