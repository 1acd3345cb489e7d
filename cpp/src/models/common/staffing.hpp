#pragma once

// The search for the fewest servers, for any model.

#include <cstddef>
#include <functional>

#include "qcore/model.hpp"
#include "qcore/staffing.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// Refuses targets that are missing, senseless or out of reach.
void check_staffing(const Staffing& staffing);
/// The same for a queue in its steady state, which has no `initial`.
void check_steady_staffing(const Staffing& staffing);

/// Whether these results meet every target, to within rounding. NaN meets none.
[[nodiscard]] bool meets(const Summary& results, const Staffing& targets);

/// The least number from `least` on that is `enough`, given that all greater ones are. The search
/// strides away from `guess`, so it asks about few numbers that are far from the answer. It passes
/// `solvable`, beyond which asking may throw, only if that many are not enough.
[[nodiscard]] std::size_t least_enough(const std::function<bool(std::size_t)>& enough,
                                       std::size_t least, std::size_t guess,
                                       std::size_t solvable = max_servers);

/// The fewest servers, at least one, whose `model` is stable and meets the checked targets.
/// The capacity is the servers and the waiting room. The search starts just above `guess`.
[[nodiscard]] std::size_t fewest_servers(
    const std::function<Model(std::size_t servers, Whole capacity)>& model, double guess,
    const Staffing& staffing, std::size_t solvable = max_servers);

}  // namespace qcore::detail
