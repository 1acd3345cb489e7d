#pragma once

#include "models/common/sojourn_time.hpp"
#include "models/mg1/queue.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// The wait of an accepted customer in a stable queue with exhaustive service.
[[nodiscard]] std::shared_ptr<const InvertedTime> waiting_time(const Queue& queue);

/// The wait of a model whose vacations have no length, from that of its queue.
[[nodiscard]] std::shared_ptr<const InvertedTime> with_instant_returns(
    std::shared_ptr<const InvertedTime> wait, const MG1Parameters& parameters);

}  // namespace qcore::detail
