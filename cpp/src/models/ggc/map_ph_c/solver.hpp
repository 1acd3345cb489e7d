#pragma once

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

/// MAP/PH/c and MAP/PH/c/K, for a queue that `has_few_states`.
[[nodiscard]] std::shared_ptr<const Solver> map_ph_c(const Queue& queue);
[[nodiscard]] std::shared_ptr<const Solver> map_ph_c_k(const Queue& queue);

}  // namespace qcore::detail::ggc
