#pragma once

#include "arrivals/fit/congestion.hpp"
#include "arrivals/fit/rates.hpp"
#include "numerics/solve/least_squares.hpp"

namespace qcore::detail {

/// The `Congestion` that a process causes, with its derivatives by the logarithms of the rates.
/// The process keeps a rate of 1 as they change.
[[nodiscard]] Residuals model_congestion(const UnitProcess& process, const Vector& holding_times);

}  // namespace qcore::detail
