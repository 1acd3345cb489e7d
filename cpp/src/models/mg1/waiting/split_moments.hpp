#pragma once

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// The discount exp(uR), in powers of u, of a batch that arrives during a time with R of it left,
/// by the numbers of batches that arrive before and after it in that time.
///
/// With i before and k after, term m is C(k + m, m) P(A = i + k + 1 + m) / rate^m, which is a count
/// of the size-biased time.
class SplitMoments {
 public:
  /// For fewer than `size` batches in all. The time's mean must be positive.
  SplitMoments(double rate, const InputLaw& time, std::size_t size, std::size_t order);

  /// Splits with i + k >= width() are negligible, or reach the size.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] Series at(std::size_t before, std::size_t after) const;

 private:
  Series moments_;
  std::vector<Vector> biased_;  ///< P(A = n) at [m][n], with the time weighted by T^m
  std::size_t width_ = 0;
};

}  // namespace qcore::detail
