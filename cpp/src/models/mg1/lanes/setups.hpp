#pragma once

#include <array>

#include "models/mg1/idle.hpp"
#include "models/mg1/lanes/arrivals.hpp"

namespace qcore::detail::in_lanes {

/// The time switched off and the setups that follow it, as in `Idle`, for the lanes that have them.
/// Neither depends on the arrival rate, so neighbours share their tables.
class Setups {
 public:
  /// Counts are for this many `cycles`.
  Setups(LaneQueues queues, double cycles);

  /// Writes the setups that start with n customers. Returns how many terms may be positive.
  std::size_t count(LaneVector& absences) const;
  /// Adds the time switched off, and that of the setups which start with a full buffer.
  void add_rest(LaneVector& time_in_state) const;

 private:
  struct Tables {
    Idle idle;
    Counts<double> starts;
  };

  LaneQueues queues_;
  double cycles_;
  std::vector<Tables> tables_;
  std::array<const Tables*, lanes> of_lane_{};  ///< null under another policy
};

}  // namespace qcore::detail::in_lanes
