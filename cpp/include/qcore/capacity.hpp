#pragma once

#include <cstddef>
#include <optional>

#include "qcore/mg1.hpp"

namespace qcore {

struct CapacityProblem {
  double arrival_rate;
  Distribution service;
  double blocking;  ///< the greatest share of customers that may be lost
  Batch batch = 1;
  std::optional<Vacation> vacation{};
};

/// The smallest capacity whose blocking probability is at most the target.
/// If none meets it, the error gives the lowest loss that any buffer reaches.
[[nodiscard]] std::size_t min_capacity(const CapacityProblem& problem);

}  // namespace qcore
