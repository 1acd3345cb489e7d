#pragma once

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

/// M/D/c: Poisson arrivals, a constant service and no capacity.
[[nodiscard]] std::shared_ptr<const Solver> m_d_c(const Queue& queue);

}  // namespace qcore::detail::ggc
