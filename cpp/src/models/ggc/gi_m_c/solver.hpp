#pragma once

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

/// GI/M/c and GI/M/c/K: any gaps, and exponential service.
[[nodiscard]] std::shared_ptr<const Solver> gi_m_c(const Queue& queue);

}  // namespace qcore::detail::ggc
