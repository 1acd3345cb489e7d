#pragma once

// The transform of the wait at whole runs of nodes, for customers who come singly.

#include "models/mg1/idle.hpp"
#include "variables/sampled_quantile.hpp"

namespace qcore::detail {

/// Null unless the queue is of a kind that it covers.
[[nodiscard]] std::shared_ptr<const TimeSampler> wait_sampler(const Queue& queue);

}  // namespace qcore::detail
