#pragma once

#include <cstdint>

#include "arrivals/markov_arrivals.hpp"

namespace qcore::detail {

/// The correlation of gaps that are `lag` apart.
[[nodiscard]] double gap_correlation(const MarkovArrivals& process, std::size_t lag);

/// The index of dispersion of the count in a `window`, which may be 0 or infinite.
[[nodiscard]] double count_dispersion(const MarkovArrivals& process, double window);

/// The greatest mean time from the steady state to a state that has at least this share of the time
/// or of the arrivals.
[[nodiscard]] double longest_absence(const MarkovArrivals& process, double least_share);

/// The first `size` arrivals after time 0, in the steady state.
[[nodiscard]] Vector simulate_arrivals(const MarkovArrivals& process, std::size_t size,
                                       std::uint64_t seed);

}  // namespace qcore::detail
