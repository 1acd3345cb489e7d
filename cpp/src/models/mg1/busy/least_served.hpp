#pragma once

// Where the supports of a visit's results start.

#include "models/mg1/busy/visit_start.hpp"
#include "models/mg1/queue.hpp"

namespace qcore::detail {

/// The fewest customers with whom a visit starts in the steady state.
[[nodiscard]] std::size_t least_found(const Queue& queue);
/// The fewest services in a visit. It has no more if nobody arrives.
[[nodiscard]] std::size_t least_served(const Queue& queue, const VisitStart& start);

}  // namespace qcore::detail
