#pragma once

#include "models/mg1/busy/visit_start.hpp"
#include "models/mg1/queue.hpp"

namespace qcore::detail {

/// The length of an exhaustive visit, and the number of services in it.
[[nodiscard]] Time busy_period(const Queue& queue, const VisitStart& start);
[[nodiscard]] Count served_per_visit(const Queue& queue, const VisitStart& start);

}  // namespace qcore::detail
