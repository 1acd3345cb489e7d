#pragma once

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

/// MAP/G/1 and MAP/G/1/K, for arrivals with no gaps of zero.
[[nodiscard]] std::shared_ptr<const Solver> map_g_1(const Queue& queue);
/// Whether the queue is small enough, and the error for one that is not.
[[nodiscard]] bool fits_map_g_1(const Queue& queue);
[[noreturn]] void refuse_map_g_1(const Queue& queue);

/// The blocking probability by the capacity, for a search.
[[nodiscard]] std::function<double(std::size_t)> map_g_1_blocking(const Queue& queue);

}  // namespace qcore::detail::ggc
