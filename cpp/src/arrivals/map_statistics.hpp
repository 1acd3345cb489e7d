#pragma once

#include <cstdint>

#include "arrivals/markov_arrivals.hpp"

namespace qcore::detail {

/// The correlation of gaps that are `lag` apart.
[[nodiscard]] double gap_correlation(const MarkovArrivals& process, std::size_t lag);

/// The index of dispersion of the count in a `window`, which may be 0 or infinite.
[[nodiscard]] double count_dispersion(const MarkovArrivals& process, double window);

/// The first `size` arrivals after time 0, in the steady state.
[[nodiscard]] Vector simulate_arrivals(const MarkovArrivals& process, std::size_t size,
                                       std::uint64_t seed);

}  // namespace qcore::detail
