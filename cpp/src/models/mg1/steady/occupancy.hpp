#pragma once

#include "models/mg1/steady/cycle.hpp"

namespace qcore::detail {

/// The time-average number of customers of a stable queue with exhaustive service.
[[nodiscard]] Count steady_number(const Queue& queue, Counted counted);

/// With no buffer: E[C(N, k)] for that number N, from the generating function of the idle time
/// spent with each number (`Idle::time_in_state_series`, in any unit). It holds with a limit too.
[[nodiscard]] Series number_series(const Queue& queue, const Series& idle_time, Counted counted);

}  // namespace qcore::detail
