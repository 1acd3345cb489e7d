#pragma once

#include <cstddef>

#include "qcore/random_variable.hpp"

namespace qcore::detail {

/// Those of the first customers who are still in service.
struct Survivors {
  std::size_t initial = 0;
  double stays = 0;
  double gone = 1;
};

/// A Poisson count of later arrivals with this mean, plus the binomial count of the survivors.
[[nodiscard]] Count population(double mean, Survivors survivors = {});

}  // namespace qcore::detail
