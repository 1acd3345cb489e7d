#pragma once

// What arrivals find in GI/M/c and GI/M/c/K, by level crossing: an arrival finds n as often as the
// queue falls from n + 1 to n.
//
// Between arrivals the queue is a death process. It is uniformized at the rate of all c servers, so
// the gaps enter only through the number B of its steps in a gap, and a step leaves the level n
// with the chance n / c. The levels are solved from the top down, and nothing is subtracted, unlike
// in the alternating sums of Takács, "Introduction to the theory of queues".

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

struct ArrivalChain {
  /// The chance that an arrival finds n: up to the capacity, or with none up to the servers.
  Vector found;
  /// With no capacity, each later chance is exp(-decay_rate) times the one before. Otherwise
  /// infinite.
  double decay_rate = infinity;
  /// The share of time that the system is empty.
  double empty = 0;
};

[[nodiscard]] ArrivalChain solve_arrival_chain(const Queue& queue);

}  // namespace qcore::detail::ggc
