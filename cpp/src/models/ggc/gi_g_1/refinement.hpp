#pragma once

// A law that is known as a sequence of ever finer approximations. Each value comes from the first
// of them that agrees with the one before, and their difference is its error.

#include <functional>

#include "variables/law.hpp"

namespace qcore::detail::ggc {

/// Given the promise for probabilities: that for moments, which is relative, and the error to which
/// transforms are sampled.
[[nodiscard]] inline double moment_tolerance(double promise) {
  return std::max(promise, quadrature_tolerance);
}
[[nodiscard]] inline double sampling_tolerance(double promise) {
  return promise > inversion_tolerance ? promise / 1000 : 1e-12;
}

struct Approximation {
  std::shared_ptr<const Law> law;  ///< null if there is no finer one
  bool is_exact = false;
  double unseen = 0;  ///< an absolute error that the coarser ones share
};

struct Approximations {
  std::function<Approximation(std::size_t level)> at;
  double tolerance;
  const char* cause;  ///< of a missed tolerance
};

[[nodiscard]] Time refined_time(Approximations levels);
[[nodiscard]] Count refined_count(Approximations levels);

}  // namespace qcore::detail::ggc
