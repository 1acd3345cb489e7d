#pragma once

#include <vector>

#include "models/mg1/busy/first_passage.hpp"
#include "models/mg1/lanes/arrivals.hpp"

namespace qcore::detail::in_lanes {

/// Enough for a kurtosis. Higher powers soon leave the range of a double.
inline constexpr std::size_t highest_passage_order = 4;

/// The recursion of `PassageMoments`, for a group of short buffers whose services have a finite
/// moment of this order, and on the clock of time a positive mean, which is then the unit.
///
/// At (m - 1) capacity + n stands the increment of E[B^m] / m! from n to n + 1 customers at the
/// start. It is not finite in a lane that left the range of a double.
[[nodiscard]] std::vector<Lanes> passage_increments(LaneQueues queues, Clock clock,
                                                    std::size_t order);

}  // namespace qcore::detail::in_lanes
