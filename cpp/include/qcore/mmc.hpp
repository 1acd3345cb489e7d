#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "qcore/distributions.hpp"
#include "qcore/model.hpp"
#include "qcore/schedule.hpp"

namespace qcore {

struct MMcParameters {
  Scheduled arrival_rate;
  double service_rate = 0;  ///< of one server
  Scheduled servers;
  Scheduled capacity = unbounded;          ///< with the customers in service
  std::optional<Distribution> patience{};  ///< how long a customer waits for service to start
  OnUnstable on_unstable = OnUnstable::raise;
  /// In place of the `service_rate`, one that changes. It holds for all in service.
  std::optional<Schedule> service_rates{};
  /// The law of a factor that is drawn once a day, and multiplies every rate of a `Schedule` of
  /// arrivals. Shares and waits are then those of all the days' customers together.
  std::optional<Distribution> busyness{};
};

/// Whose wait is meant.
enum class WaitOf {
  accepted,   ///< all who are not blocked, until they are served or give up
  served,     ///< those whose service starts
  abandoned,  ///< those who give up
  offered,    ///< an accepted customer who would never give up
};

/// Poisson arrivals, exponential service and many servers, first come, first served: Erlang's
/// models B, C and A, with any patience.
///
/// Results at a time `t` start from `initial` customers at the schedules' first edge, or else at
/// time 0. They need exponential patience or none. A customer whose server goes off duty returns
/// to the head of the line. If the last periods have no arrivals and no servers, the staff before
/// them stay until nobody is left. A model with a `Schedule` has no steady state.
class MMc : public Model {
 public:
  explicit MMc(MMcParameters parameters);

  [[nodiscard]] const MMcParameters& parameters() const;

  /// The share of all arrivals who give up before their service starts.
  [[nodiscard]] double abandonment_probability() const;

  using Model::waiting_time;
  [[nodiscard]] Time waiting_time(WaitOf whom) const;

  using Model::number_in_system;
  using Model::number_waiting;
  [[nodiscard]] Count number_in_system(double t, Whole initial = 0) const;
  [[nodiscard]] Count number_waiting(double t, Whole initial = 0) const;

  // These are of a customer who arrives at `t`.

  using Model::delay_probability;
  using Model::service_level;
  [[nodiscard]] double delay_probability(double t, Whole initial = 0) const;
  [[nodiscard]] double service_level(double within, double t, Whole initial = 0) const;
  [[nodiscard]] Time waiting_time(double t, Whole initial = 0,
                                  WaitOf whom = WaitOf::accepted) const;

  /// The edges of all the model's schedules, ascending. Empty if it has none.
  [[nodiscard]] std::vector<double> edges() const;
  /// A summary for each period between those edges, averaged over its time. Shares and waits are
  /// those of the period's arrivals. There is no mean sojourn. `progress` is told the share done.
  [[nodiscard]] std::vector<Summary> summary_by_period(
      std::optional<double> within = {}, Whole initial = 0,
      const std::function<void(double)>& progress = {}) const;

  /// The whole day's totals. Shares and waits are over all its customers, counts and servers are
  /// time averages, and utilization is busy time over staffed time.
  [[nodiscard]] Summary summary_of_day(std::optional<double> within = {}, Whole initial = 0,
                                       const std::function<void(double)>& progress = {}) const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
