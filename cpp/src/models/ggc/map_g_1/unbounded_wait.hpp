#pragma once

#include "models/ggc/map_g_1/workload.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail::ggc {

/// The wait with no capacity: the work that an arrival finds.
[[nodiscard]] std::shared_ptr<const InvertedTime> work_at_arrivals(
    std::shared_ptr<const Workload> workload, std::shared_ptr<const InputLaw> service);

}  // namespace qcore::detail::ggc
