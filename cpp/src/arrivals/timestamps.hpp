#pragma once

#include <span>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// Each must be finite, and so must the time from the first to the last.
void check_timestamps(std::span<const double> timestamps);

/// The positions of checked timestamps, earliest first and stable. Empty if they are in order.
[[nodiscard]] std::vector<std::size_t> arrival_order(std::span<const double> timestamps);

/// The gaps between timestamps in any order, of which at least two must differ.
[[nodiscard]] Vector gaps_between(Vector timestamps);

/// The variance over the mean of the counts in the whole windows that follow the first arrival.
/// NaN if there are not two of them.
[[nodiscard]] double observed_dispersion(std::span<const double> gaps, double window);

}  // namespace qcore::detail
