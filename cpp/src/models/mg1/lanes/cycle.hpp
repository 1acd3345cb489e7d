#pragma once

#include <optional>
#include <vector>

#include "models/mg1/lanes/arrivals.hpp"
#include "models/mg1/steady/cycle.hpp"

namespace qcore::detail::in_lanes {

/// Expected customers served and lost.
struct Balances {
  Lanes served;
  Lanes lost;
  Lanes cycles;  ///< in how many cycles: a power of two that keeps the counts in range, or zero
  Lanes none;    ///< P(no arrival in a service), by which the recursion divides

  /// Whether a lane kept well within the range of a double.
  [[nodiscard]] bool is_sound(std::size_t i) const {
    return served.lane[i] < 1e290 && lost.lane[i] < 1e300 && none.lane[i] > 1e-290;
  }
};

/// The time of those cycles that is spent with n customers waiting, for n up to the capacity.
struct TimeInState {
  Balances balances;
  std::vector<Lanes> idle;
  std::vector<Lanes> serving;  ///< one term shorter
};

/// The recursion of `detail::Cycle`, for a group of stable queues.
[[nodiscard]] Balances balances(LaneQueues queues);
[[nodiscard]] TimeInState time_in_state(LaneQueues queues);

}  // namespace qcore::detail::in_lanes
