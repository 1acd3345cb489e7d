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

/// A moment, or a term of their series, with an absolute error.
struct MomentEstimate {
  Extended value;
  Extended error;
};

/// The error that a moment may have: a relative one, or in light traffic an absolute one.
class MomentPromise {
 public:
  /// `promise` is that for probabilities. It also holds for moments, both as they stand and in
  /// units of `scale`, so that a small unit of time does not weaken it.
  MomentPromise(double promise, double scale) : promise_(promise), unit_(std::min(scale, 1.0)) {}

  [[nodiscard]] double relative() const { return moment_tolerance(promise_); }
  [[nodiscard]] Extended absolute(std::size_t order) const {
    return promise_ * power(Extended(unit_), order);
  }
  /// Reports the error in whichever terms allow more.
  void check(const MomentEstimate& moment, std::size_t order, const char* cause) const;

 private:
  double promise_;
  double unit_;
};

struct Approximation {
  std::shared_ptr<const Law> law;  ///< null if there is no finer one
  bool is_exact = false;
  double unseen = 0;  ///< an absolute error that the coarser ones share
  /// The absolute error of its moment of an order, if a small one may have no digits.
  std::function<Extended(std::size_t order)> moment_error{};
};

struct Approximations {
  std::function<Approximation(std::size_t level)> at;
  double tolerance;
  const char* cause;  ///< of a missed tolerance
  double scale = 1;   ///< as in `MomentPromise`
};

[[nodiscard]] Time refined_time(Approximations levels);
[[nodiscard]] Count refined_count(Approximations levels);

}  // namespace qcore::detail::ggc
