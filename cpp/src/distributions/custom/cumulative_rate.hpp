#pragma once

#include <optional>

#include "distributions/custom/sampled_law.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// A sampled rate and its integral H from 0, followed until exp(-H) vanishes or the rate fails.
class CumulativeRate {
 public:
  /// The rate fails where it is not finite, or is below `least`.
  CumulativeRate(const Sampler& rate, double least);

  [[nodiscard]] double rate(double t) const;
  /// H(t). It is infinite from the `end` on.
  [[nodiscard]] double operator()(double t) const;
  [[nodiscard]] double end() const { return end_; }
  /// H just before the end.
  [[nodiscard]] double total() const { return integrals_[locate(integrals_, end_)](end_); }
  /// The value with which the rate failed at the end, if it did.
  [[nodiscard]] std::optional<double> failure() const { return failure_; }
  /// The pieces of H.
  [[nodiscard]] const std::vector<Chebyshev>& pieces() const { return integrals_; }

 private:
  std::vector<Piece> rates_;
  std::vector<Chebyshev> integrals_;
  double end_ = infinity;
  std::optional<double> failure_;
};

}  // namespace qcore::detail
