#pragma once

#include <vector>

#include "qcore/random_variable.hpp"

namespace qcore::detail {

struct WeightedTime {
  Time time;
  double weight;
};

/// One of these results, chosen at random. The weights must be positive, and sum to 1.
[[nodiscard]] Time mixed_time(std::vector<WeightedTime> parts);

}  // namespace qcore::detail
