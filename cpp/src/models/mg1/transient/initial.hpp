#pragma once

#include <vector>

#include "models/mg1/arrivals.hpp"

namespace qcore::detail {

/// The customers present at time 0: a number, or one batch.
struct Initial {
  std::size_t customers = 0;
  bool is_batch = false;

  /// Their generating function.
  [[nodiscard]] Transform at(const BatchLaw& batch, Transform z) const {
    return is_batch ? batch.at(z) : repeated(z, customers);
  }

  /// Their law up to `size`. Greater numbers are lumped there, with the weights of `compound`.
  template <class Number>
  [[nodiscard]] std::vector<Number> masses(const BatchLaw& batch, std::size_t size,
                                           Number fold) const {
    if (is_batch) return batch_masses(batch, size, fold);
    std::vector<Number> mass(std::min(customers, size) + 1);
    mass.back() = power(fold, customers - std::min(customers, size));
    return mass;
  }
};

}  // namespace qcore::detail
