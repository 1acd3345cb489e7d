#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "models/mg1/transient/initial.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {

/// The transient with a constant service time d and no vacations, in the time domain.
///
/// Between two multiples of d, each probability and each rate of departures is a sum of Poisson
/// terms in the time since the first multiple, and a departure is a start of service moved by d. So
/// the coefficients of one period give those of the next, exactly at every jump and kink.
class ConstantServiceTransient {
 public:
  ConstantServiceTransient(Queue queue, Initial initial);

  /// The law at time t, unless reaching it takes more than `budget` multiply-adds.
  [[nodiscard]] std::optional<CountTable> at(double t, double budget) const;

 private:
  /// By the index k of the Poisson term, then by the number of customers.
  using Coefficients = std::vector<Vector>;

  struct Step {
    Coefficients levels;
    double work;  ///< up to its end
  };

  void advance() const;
  [[nodiscard]] Vector after_service(const Vector& starts) const;
  [[nodiscard]] Vector after_batch(const Vector& levels) const;

  Queue queue_;
  std::size_t top_;
  std::size_t terms_;
  Counts<double> service_;
  Counts<double> batch_;

  // The march so far, and its state at the start of the next period.
  mutable std::mutex mutex_;
  mutable std::deque<Step> periods_;
  mutable Vector levels_;
  mutable Vector on_time_;           ///< services that start exactly then
  mutable Coefficients departures_;  ///< of the other services, over the arrival rate
};

}  // namespace qcore::detail
