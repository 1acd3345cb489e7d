#pragma once

// Golub and Welsch, "Calculation of Gauss quadrature rules". The three-term recurrence comes from
// Stieltjes's procedure.

#include <cstddef>
#include <vector>

namespace qcore::detail {

struct WeightedPoint {
  double value;
  double weight;
};
using WeightedPoints = std::vector<WeightedPoint>;

/// The Gauss rule of this size for a law from 0 up that a `fine` rule gives, but for the nodes
/// whose weight is at most `floor`.
[[nodiscard]] WeightedPoints gauss_rule_for(const WeightedPoints& fine, std::size_t size,
                                            double floor);

}  // namespace qcore::detail
