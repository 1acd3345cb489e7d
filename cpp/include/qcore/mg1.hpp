#pragma once

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "qcore/batch.hpp"
#include "qcore/distributions.hpp"

namespace qcore {

namespace detail {
struct Seat;
}

struct VisitRules {
  Whole threshold = 1;      ///< customers that the server must find to stay
  Whole limit = unbounded;  ///< most services in one visit
};

/// What the server does when a visit ends: a `SingleVacation` or `MultipleVacations`.
class Vacation {
 public:
  [[nodiscard]] const Distribution& duration() const { return duration_; }
  [[nodiscard]] bool repeats() const { return repeats_; }
  [[nodiscard]] const VisitRules& rules() const { return rules_; }

 protected:
  Vacation(Distribution duration, bool repeats, VisitRules rules);

 private:
  Distribution duration_;
  bool repeats_;
  VisitRules rules_;
};

/// One vacation, after which the server serves or waits.
class SingleVacation : public Vacation {
 public:
  explicit SingleVacation(Distribution duration) : Vacation(std::move(duration), false, {}) {}
};

/// Vacation after vacation, until the server finds at least `threshold` customers.
class MultipleVacations : public Vacation {
 public:
  explicit MultipleVacations(Distribution duration, VisitRules rules = {})
      : Vacation(std::move(duration), true, rules) {}
};

/// What a steady-state result of an unstable queue is: an `UnstableQueueError`, or NaN.
enum class OnUnstable { raise, nan };

struct MG1Parameters {
  double arrival_rate;  ///< batches per unit time
  Distribution service;
  Whole capacity = unbounded;  ///< with the customer in service
  Batch batch = 1;
  std::optional<Vacation> vacation{};
  OnUnstable on_unstable = OnUnstable::raise;
};

/// As `initial`: one batch arrives at time 0, and its service starts.
struct OneBatch {};
inline constexpr OneBatch one_batch;

/// The long-run rates of a queue.
struct Flows {
  double blocking_probability;
  double throughput;
  double utilization;
  double switch_rate;
};

/// The usual means and probabilities.
struct Summary {
  double load;
  double utilization;
  double throughput;
  double blocking_probability;
  double empty_probability;
  double mean_number_in_system;
  double mean_number_waiting;
  double mean_waiting_time;
  double mean_sojourn_time;
  double mean_busy_period;
  double mean_served_per_visit;
  double switch_rate;
};

/// The M^X/G/1 queue, first come first served, with an optional finite buffer and vacations.
class MG1 {
 public:
  explicit MG1(MG1Parameters parameters);

  [[nodiscard]] const MG1Parameters& parameters() const { return parameters_; }

  /// Offered work per unit time.
  [[nodiscard]] double load() const;
  /// Whether a steady state exists.
  [[nodiscard]] bool is_stable() const;

  /// The share of customers lost.
  [[nodiscard]] double blocking_probability() const;
  /// Customers served per unit time.
  [[nodiscard]] double throughput() const;
  /// The share of time spent serving.
  [[nodiscard]] double utilization() const;
  /// Visits per unit time.
  [[nodiscard]] double switch_rate() const;
  [[nodiscard]] Summary summary() const;

  /// The time average.
  [[nodiscard]] Count number_in_system() const;
  /// The number at time `t`. With `initial` > 0 a service starts at time 0; with 0 a vacation
  /// starts, if the model has them.
  [[nodiscard]] Count number_in_system(double t, Whole initial = 0) const;
  [[nodiscard]] Count number_in_system(double t, OneBatch initial) const;
  /// The same at many times, which share their work.
  [[nodiscard]] std::vector<Count> number_in_system(std::span<const double> t,
                                                    Whole initial = 0) const;
  [[nodiscard]] std::vector<Count> number_in_system(std::span<const double> t,
                                                    OneBatch initial) const;
  /// The time average, without the customer in service.
  [[nodiscard]] Count number_waiting() const;
  /// Services in a typical visit.
  [[nodiscard]] Count served_per_visit() const;

  /// The time of an accepted customer, without and with its service.
  [[nodiscard]] Time waiting_time() const;
  [[nodiscard]] Time sojourn_time() const;

  /// The length of a typical visit in the steady state.
  [[nodiscard]] Time busy_period() const;
  /// The length of a visit that starts with `initial` customers, at any load.
  [[nodiscard]] Time busy_period(Whole initial) const;
  /// One vacation from an empty system, plus the busy period that its arrivals start.
  [[nodiscard]] Time delay_busy_period() const;
  /// The same for any `delay`.
  [[nodiscard]] Time delay_busy_period(const Distribution& delay) const;

 private:
  friend struct detail::Access;

  MG1Parameters parameters_;
  std::shared_ptr<const detail::Seat> seat_;
};

/// The flows of many queues, on the vector kernels and threads.
[[nodiscard]] std::vector<Flows> flows(std::span<const MG1> queues);

}  // namespace qcore
