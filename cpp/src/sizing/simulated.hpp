#pragma once

#include "qcore/simulation.hpp"

namespace qcore::detail {

/// `max_arrival_rate` for a simulation. It runs the same station again, with the same options.
[[nodiscard]] double max_simulated_rate(const Simulation& run, const Staffing& targets);

}  // namespace qcore::detail
