#pragma once

// The arrivals during a service or a vacation, for one queue in each vector lane.
//
// Nothing in this folder rescales its numbers. A lane that leaves the range of a double says so,
// and its queue is solved alone. A lane's bits do not depend on its neighbours.

#include <span>

#include "models/queue.hpp"
#include "numerics/lanes.hpp"

namespace qcore::detail::lockstep {

struct Member {
  const Queue* queue;
  double rate;  ///< in place of the queue's own, so that members can share one
};

/// Up to `lanes` queues with exhaustive service and one capacity, of at most `most_in_lanes`.
struct Team {
  std::span<const Member> members;

  [[nodiscard]] std::size_t capacity() const { return members[0].queue->capacity; }
};

/// The service or the vacation of a queue.
using PeriodOf = std::shared_ptr<const InputLaw> Queue::*;

/// The number A that arrive during a period, for k below the capacity.
struct Arrivals {
  LaneVector mass;    ///< P(A = k)
  LaneVector exceed;  ///< P(A > k); for unbiased batches, then E(A - capacity)^+
};

/// `bias` is that of `InputLaw::counts`. A queue without such a period has no arrivals.
void count_batches(Team team, PeriodOf period, std::size_t bias, Arrivals& arrivals);
void count_customers(Team team, PeriodOf period, std::size_t bias, Arrivals& arrivals);

/// Turns weights by the number of batches into weights by the number of customers. Those from
/// `size` on stand together at [size].
void compound(Team team, std::size_t size, LaneVector& weights);

}  // namespace qcore::detail::lockstep
