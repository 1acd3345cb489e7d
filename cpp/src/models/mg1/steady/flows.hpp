#pragma once

#include <span>

#include "models/mg1/steady/cycle.hpp"

namespace qcore::detail {

/// The flows of a queue whose cycle has one visit and this balance.
[[nodiscard]] Flows flows_from(const Queue& queue, Balance balance);

/// The flows of stable queues with exhaustive service. Neighbours of one capacity go eight at a
/// time through the vector kernels.
void exhaustive_flows(std::span<const QueueAtRate> queues, std::span<Flows> flows);

/// The flows of one such queue with each of these finite capacities, ascending, in one pass.
void exhaustive_flows(Queue queue, std::span<const std::size_t> capacities, std::span<Flows> flows);

}  // namespace qcore::detail
