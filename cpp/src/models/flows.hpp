#pragma once

#include <span>

#include "models/cycle.hpp"

namespace qcore::detail {

/// The flows of a queue whose cycle has one visit and this balance.
[[nodiscard]] Flows flows_from(const Queue& queue, Balance balance);

struct FlowJob {
  const Queue* queue;
  double rate;  ///< in place of the queue's own, so that jobs can share one
  Flows* result;
};

/// The flows of stable queues with exhaustive service. Small buffers go eight at a time through
/// the vector kernels. A result's bits do not depend on its neighbours.
void exhaustive_flows(std::span<const FlowJob> jobs);

/// The flows of one such queue with each of these finite capacities, ascending, in one pass.
void exhaustive_flows(Queue queue, std::span<const std::size_t> capacities, std::span<Flows> flows);

}  // namespace qcore::detail
