#pragma once

#include "numerics/sequences/sequences.hpp"
#include "qcore/replay.hpp"

namespace qcore::detail {

/// `replay`, for a log that has so many ticks in the station's unit of time. Whole ticks tie
/// exactly, as decimals do not.
[[nodiscard]] StationReplay replay_in_ticks(const Vector& timestamps, const Vector& durations,
                                            const Station& station, const ReplayOptions& options,
                                            double ticks_per_unit);

}  // namespace qcore::detail
