#pragma once

// Walker and Ni, "Anderson acceleration for fixed-point iterations".

#include <deque>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// Extrapolates an iteration x -> f(x) towards its fixed point, from its latest steps.
class Anderson {
 public:
  explicit Anderson(std::size_t memory) : memory_(memory) {}

  /// The next point to try, given the `image` of the last. Residuals are compared after they are
  /// multiplied by the `weights`, which may change from step to step.
  [[nodiscard]] Vector next(std::span<const double> point, std::span<const double> image,
                            std::span<const double> weights);
  void forget() { steps_.clear(); }

 private:
  struct Step {
    Vector image;
    Vector residual;
  };

  std::size_t memory_;
  std::deque<Step> steps_;  ///< the latest first
};

}  // namespace qcore::detail
