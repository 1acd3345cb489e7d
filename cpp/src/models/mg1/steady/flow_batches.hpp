#pragma once

// The flows of any valid models, stable or not, on the calling thread.

#include <span>

#include "models/mg1/queue.hpp"

namespace qcore::detail {

/// `queue` is that of the parameters, and may be in a group.
[[nodiscard]] Flows solve_flows(const MG1Parameters& parameters, const Queue& queue);
[[nodiscard]] Flows solve_flows(const MG1Parameters& parameters);
void solve_flows(std::span<const MG1Parameters> models, std::span<Flows> flows);
/// One model with each of these capacities, ascending, in place of its own.
void solve_capacities(MG1Parameters parameters, std::span<const double> capacities,
                      std::span<Flows> flows);
/// One model with each of these valid arrival rates in place of its own.
void solve_rates(MG1Parameters parameters, std::span<const double> rates, std::span<Flows> flows);

}  // namespace qcore::detail
