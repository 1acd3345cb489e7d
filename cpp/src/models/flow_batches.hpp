#pragma once

// The flows of any models, stable or not, on the calling thread.

#include <span>

#include "qcore/mg1.hpp"

namespace qcore::detail {

[[nodiscard]] Flows solve_flows(const MG1& model);
void solve_flows(std::span<const MG1> models, std::span<Flows> flows);
/// One model with each of these capacities, ascending, in place of its own.
void solve_capacities(const MG1& model, std::span<const double> capacities, std::span<Flows> flows);
/// One model with each of these valid arrival rates in place of its own.
void solve_rates(const MG1& model, std::span<const double> rates, std::span<Flows> flows);

}  // namespace qcore::detail
