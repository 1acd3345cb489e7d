#pragma once

#include "models/mg1/arrivals.hpp"

namespace qcore::detail {

/// What a threshold adds to the transform of the waits in one idle period.
///
/// A customer whose vacation ends with n < N present waits for further vacations too. How many
/// depends on those who come later, so the wait does not follow from the queue left at departure.
/// With Theta_n the transform of those further vacations, the addition is the sum over customers of
/// exp(-sR) f^ahead (Theta_n - 1), where R is the rest of the customer's own vacation.
class ThresholdDelay {
 public:
  /// `vacations` is that of `Idle`. The queue must outlive this.
  ThresholdDelay(const Queue& queue, const Vector& vacations);

  [[nodiscard]] Complex operator()(Complex s) const;
  /// The same in powers of u = -s.
  [[nodiscard]] Series operator()(std::size_t order) const;

 private:
  [[nodiscard]] std::vector<Complex> totals(Complex s, Transform service,
                                            const std::vector<Complex>& discounted,
                                            Complex leaves) const;

  const Queue& queue_;
  Vector vacations_;   ///< empty if the threshold delays nobody
  Vector counts_;      ///< of the customers who arrive in a vacation, below the threshold
  double leaves_ = 0;  ///< the chance that any arrives
};

}  // namespace qcore::detail
