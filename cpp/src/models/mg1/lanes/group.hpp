#pragma once

// Queues with buffers share their solves: what is asked of one is found for its whole group. A
// short buffer on its own is a group of one, so a result has the same bits either way.

#include <optional>
#include <span>
#include <vector>

#include "models/mg1/busy/first_passage.hpp"
#include "models/mg1/steady/cycle.hpp"

namespace qcore::detail {
class LaneGroup;
}

namespace qcore::detail::in_lanes {

/// Puts each run of up to `lanes` suitable queues of one capacity in a group.
class Grouping {
 public:
  /// The next queue's lane, or null if it does not suit the lanes. Nothing may be asked of a group
  /// until all have been added.
  [[nodiscard]] std::shared_ptr<const GroupLane> add(Queue queue);

 private:
  std::shared_ptr<LaneGroup> group_;
};

// Each of these has no value if the queue does not suit the lanes, or left their range.

[[nodiscard]] std::optional<Balance> balance(const Queue& queue);

/// What `Cycle::time_in_state` gives, in some unit.
[[nodiscard]] std::optional<Vector> time_in_state(const Queue& queue, Counted counted);

/// The mean wait of an accepted customer, by Little's law.
[[nodiscard]] std::optional<double> mean_wait(const Queue& queue);

/// For each order m from 1: the increments of E[B^m] / m! from n to n + 1 customers at the start of
/// a visit, in units of the mean service.
[[nodiscard]] std::optional<std::vector<Vector>> passage_increments(const Queue& queue, Clock clock,
                                                                    std::size_t order);

}  // namespace qcore::detail::in_lanes
