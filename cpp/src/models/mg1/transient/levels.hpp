#pragma once

#include "models/mg1/transient/initial.hpp"

namespace qcore::detail {

/// The Laplace transforms of P(N(t) = n) for n < size, in one pass. Shorter if the rest are
/// negligible. With a finite buffer the size is at most capacity + 1.
[[nodiscard]] std::vector<Complex> level_transforms(const Queue& queue, Initial initial, Complex s,
                                                    std::size_t size);

}  // namespace qcore::detail
