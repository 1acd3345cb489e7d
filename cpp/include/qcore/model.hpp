#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "qcore/random_variable.hpp"

namespace qcore {

namespace detail {
class Solver;
struct ModelAccess;
}  // namespace detail

/// What a steady-state result of an unstable queue is: an `UnstableQueueError`, or NaN.
enum class OnUnstable { raise, nan };

/// The usual means and probabilities. One that has no meaning for a model is NaN.
struct Summary {
  double load = std::numeric_limits<double>::quiet_NaN();
  double utilization = std::numeric_limits<double>::quiet_NaN();
  double throughput = std::numeric_limits<double>::quiet_NaN();
  double blocking_probability = std::numeric_limits<double>::quiet_NaN();
  double empty_probability = std::numeric_limits<double>::quiet_NaN();
  double mean_number_in_system = std::numeric_limits<double>::quiet_NaN();
  double mean_number_waiting = std::numeric_limits<double>::quiet_NaN();
  double mean_waiting_time = std::numeric_limits<double>::quiet_NaN();
  double mean_sojourn_time = std::numeric_limits<double>::quiet_NaN();
  double mean_busy_period = std::numeric_limits<double>::quiet_NaN();
  double mean_served_per_visit = std::numeric_limits<double>::quiet_NaN();
  double switch_rate = std::numeric_limits<double>::quiet_NaN();
  double delay_probability = std::numeric_limits<double>::quiet_NaN();
  double abandonment_probability = std::numeric_limits<double>::quiet_NaN();
  double service_level = std::numeric_limits<double>::quiet_NaN();  ///< if a time was given
  double failure_probability = std::numeric_limits<double>::quiet_NaN();
  double mean_servers = std::numeric_limits<double>::quiet_NaN();
};

/// What every queue offers. All but `load` and `is_stable` are of the steady state.
///
/// It is an immutable handle: cheap to copy, and safe to share among threads. Copies share what
/// has been solved so far. The models add no state, so each can be stored as a `Model`.
class Model {
 public:
  /// Offered work per unit time.
  [[nodiscard]] double load() const;
  /// Whether a steady state exists.
  [[nodiscard]] bool is_stable() const;

  /// The share of customers who are lost because there is no room.
  [[nodiscard]] double blocking_probability() const;
  /// Customers served per unit time.
  [[nodiscard]] double throughput() const;
  /// The share of its time that a server spends serving.
  [[nodiscard]] double utilization() const;
  /// The share of accepted customers whose service cannot start at once.
  [[nodiscard]] double delay_probability() const;
  /// The share of all arrivals whose service starts within this time.
  [[nodiscard]] double service_level(double within) const;
  [[nodiscard]] Summary summary(std::optional<double> within = {}) const;

  /// The time averages, with and without those in service.
  [[nodiscard]] Count number_in_system() const;
  [[nodiscard]] Count number_waiting() const;

  /// The time of an accepted customer, without and with its service.
  [[nodiscard]] Time waiting_time() const;
  [[nodiscard]] Time sojourn_time() const;

 protected:
  explicit Model(std::shared_ptr<const detail::Solver> solver) : solver_(std::move(solver)) {}

 private:
  friend struct detail::ModelAccess;

  std::shared_ptr<const detail::Solver> solver_;
};

}  // namespace qcore
