#pragma once

// GI/G/1: any gaps, any service, one server and no capacity. Some service outlasts some gap.

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

/// For two laws that have atoms alone.
[[nodiscard]] std::shared_ptr<const Solver> gi_g_1_on_grids(const Queue& queue);
/// For all others.
[[nodiscard]] std::shared_ptr<const Solver> gi_g_1_by_pollaczek(const Queue& queue);

}  // namespace qcore::detail::ggc
