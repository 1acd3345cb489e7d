#pragma once

// The arrivals during a service or a vacation, for one queue in each vector lane.
//
// A lane that leaves the range of a double says so, and its queue is solved alone. A lane's bits do
// not depend on its neighbours.

#include <span>

#include "models/mg1/queue.hpp"
#include "numerics/numbers/lanes.hpp"

namespace qcore::detail::in_lanes {

/// Whether to solve this many queues of one capacity together.
///
/// Up to a capacity of 512 they always are, so that an array has the bits of its elements alone.
/// Past it a model alone would take over twice as long, so they must fill half the lanes. The
/// general recursion catches up near a capacity of 4096.
[[nodiscard]] constexpr bool are_worth_lanes(std::size_t count, std::size_t capacity) {
  return capacity <= (2 * count < lanes ? 512 : 4096);
}

/// Up to `lanes` queues with exhaustive service and one capacity. The members are either all one
/// queue at several rates, or all different.
struct LaneQueues {
  std::span<const QueueAtRate> members;

  [[nodiscard]] std::size_t capacity() const { return members[0].queue->capacity; }
  /// The members that differ in more than the rate.
  [[nodiscard]] std::span<const QueueAtRate> kinds() const {
    return members.front().queue == members.back().queue ? members.first(1) : members;
  }

  /// Zero in the lanes that have no member.
  [[nodiscard]] Lanes rates() const {
    Lanes all{};
    for (std::size_t i = 0; i < members.size(); ++i) all.lane[i] = members[i].rate;
    return all;
  }
  /// `read(queue)` in each lane. Those with no member repeat the first.
  template <class Read>
  [[nodiscard]] Lanes each(const Read& read) const {
    Lanes all = in_every_lane(read(*members[0].queue));
    for (std::size_t i = 1; i < kinds().size(); ++i) all.lane[i] = read(*members[i].queue);
    return all;
  }
};

/// The service or the vacation of a queue.
using PeriodOf = std::shared_ptr<const InputLaw> Queue::*;

/// The number A that arrive during a period, for k below the capacity.
struct Arrivals {
  explicit Arrivals(std::size_t capacity = 0) : mass(capacity), exceed(capacity) {}

  LaneVector mass;    ///< P(A = k)
  LaneVector exceed;  ///< P(A > k); for unbiased batches, then E(A - capacity)^+
};

/// `bias` is that of `InputLaw::counts`. A queue without such a period has no arrivals.
void count_batches(LaneQueues queues, PeriodOf period, std::size_t bias, Arrivals& arrivals);
void count_customers(LaneQueues queues, PeriodOf period, std::size_t bias, Arrivals& arrivals);

/// Turns weights by the number of batches into weights by the number of customers. Those from
/// `size` on stand together at [size].
void compound(LaneQueues queues, std::size_t size, LaneVector& weights);

}  // namespace qcore::detail::in_lanes
