#pragma once

#include "variables/law.hpp"

namespace qcore::detail {

/// The `rank`-th least of `size` independent draws of a count.
[[nodiscard]] Count order_statistic_of(std::shared_ptr<const CountLaw> parent, std::size_t rank,
                                       std::size_t size);

/// The draws at or below an order statistic, and at or above it.
struct Rank {
  double below;
  double above;
};

/// Its distribution function. The draws magnify the parent's error, which is held to the parent's
/// own promise, or to a looser `tolerance`.
[[nodiscard]] double ranked_probability(const Law& parent, Rank rank, double x, Side side,
                                        double tolerance = 0);

}  // namespace qcore::detail
