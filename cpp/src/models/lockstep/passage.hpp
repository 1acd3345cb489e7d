#pragma once

#include <vector>

#include "models/descent.hpp"
#include "models/lockstep/arrivals.hpp"

namespace qcore::detail::lockstep {

/// Enough for a kurtosis. Higher powers soon leave the range of a double.
inline constexpr std::size_t highest_passage_order = 4;

/// The recursion of `PassageMoments`, for a team whose services have a finite moment of this order,
/// and on the clock of time a positive mean, which is then the unit.
///
/// At (m - 1) capacity + n stands the increment of E[B^m] / m! from n to n + 1 customers at the
/// start. It is not finite in a lane that left the range of a double.
[[nodiscard]] std::vector<Lanes> passage_increments(Team team, Clock clock, std::size_t order);

}  // namespace qcore::detail::lockstep
