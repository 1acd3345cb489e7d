#pragma once

#include <optional>
#include <vector>

#include "models/cycle.hpp"
#include "models/lockstep/arrivals.hpp"

namespace qcore::detail::lockstep {

/// Expected customers served and lost in each cycle.
struct Balances {
  Lanes served;
  Lanes lost;
  Lanes none;  ///< P(no arrival in a service), by which the recursion divides

  /// Whether a lane kept well within the range of a double.
  [[nodiscard]] bool is_sound(std::size_t i) const {
    return served.lane[i] < 1e290 && lost.lane[i] < 1e300 &&
           lost.lane[i] > 1e-280 * served.lane[i] && none.lane[i] > 1e-290;
  }
};

/// The time of each cycle that is spent with n customers waiting, for n up to the capacity.
struct Dwell {
  Balances balances;
  std::vector<Lanes> idle;
  std::vector<Lanes> serving;  ///< one term shorter
};

/// The recursion of `detail::Cycle`, for a team of stable queues.
[[nodiscard]] Balances balances(Team team);
[[nodiscard]] Dwell dwell(Team team);

}  // namespace qcore::detail::lockstep
