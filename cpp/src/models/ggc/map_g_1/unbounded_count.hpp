#pragma once

#include "models/ggc/map_g_1/workload.hpp"

namespace qcore::detail::ggc {

/// The customers with no capacity, but for the first `skipped` of them, given their `mean`.
[[nodiscard]] Count customers_beyond(std::size_t skipped, Extended mean,
                                     std::shared_ptr<const Workload> workload,
                                     std::shared_ptr<const InputLaw> service);

}  // namespace qcore::detail::ggc
