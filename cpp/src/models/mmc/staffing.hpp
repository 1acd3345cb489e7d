#pragma once

#include <span>

#include "qcore/staffing.hpp"

namespace qcore::detail::mmc {

/// Whether everybody waits for as long as it takes, as in Erlang's C, and no target is a sojourn.
[[nodiscard]] inline bool is_delay_system(const Staffing& staffing) {
  return !staffing.patience && staffing.waiting_room.value() == unbounded.value() &&
         !staffing.done_within && !staffing.mean_sojourn_time;
}

/// `min_servers` for many pairs of rates, with targets that have been checked.
void min_servers(std::span<const double> arrival_rates, std::span<const double> service_rates,
                 const Staffing& staffing, std::span<std::size_t> servers);

}  // namespace qcore::detail::mmc
