#pragma once

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "qcore/batch.hpp"
#include "qcore/distributions.hpp"
#include "qcore/model.hpp"

namespace qcore {

struct VisitRules {
  Whole threshold = 1;      ///< customers that the server must find to stay
  Whole limit = unbounded;  ///< most services in one visit
};

struct SetupRules {
  Whole threshold = 1;  ///< customers at which the server is switched on
};

/// What the server does when a visit ends: a `SingleVacation`, `MultipleVacations` or a `Setup`.
class Vacation {
 public:
  [[nodiscard]] const Distribution& duration() const { return duration_; }
  [[nodiscard]] bool repeats() const { return repeats_; }
  [[nodiscard]] bool is_setup() const { return is_setup_; }
  [[nodiscard]] const VisitRules& rules() const { return rules_; }

 protected:
  Vacation(Distribution duration, bool repeats, VisitRules rules);
  Vacation(Distribution duration, SetupRules rules);

 private:
  Distribution duration_;
  bool repeats_;
  bool is_setup_ = false;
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

/// The server switches off when the system empties. Once `threshold` customers are present it takes
/// `duration` to start, and then serves. A duration of zero is the N-policy.
class Setup : public Vacation {
 public:
  explicit Setup(Distribution duration, SetupRules rules = {})
      : Vacation(std::move(duration), rules) {}
};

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

/// The M^X/G/1 queue, first come first served, with an optional finite buffer and vacations.
class MG1 : public Model {
 public:
  explicit MG1(MG1Parameters parameters);

  [[nodiscard]] const MG1Parameters& parameters() const;

  /// Visits per unit time.
  [[nodiscard]] double switch_rate() const;

  using Model::number_in_system;
  /// The number at time `t`. With `initial` > 0 a service starts at time 0; with 0 a vacation
  /// starts, if the model has them, and a server with a `Setup` is switched off.
  [[nodiscard]] Count number_in_system(double t, Whole initial = 0) const;
  [[nodiscard]] Count number_in_system(double t, OneBatch initial) const;
  /// The same at many times, which share their work.
  [[nodiscard]] std::vector<Count> number_in_system(std::span<const double> t,
                                                    Whole initial = 0) const;
  [[nodiscard]] std::vector<Count> number_in_system(std::span<const double> t,
                                                    OneBatch initial) const;
  /// Services in a typical visit.
  [[nodiscard]] Count served_per_visit() const;
  /// The same for a visit that starts with `initial` customers, at any load.
  [[nodiscard]] Count served_per_visit(Whole initial) const;

  /// The length of a typical visit in the steady state.
  [[nodiscard]] Time busy_period() const;
  /// The length of a visit that starts with `initial` customers, at any load.
  [[nodiscard]] Time busy_period(Whole initial) const;
  /// One vacation from an empty system, plus the busy period that its arrivals start.
  [[nodiscard]] Time delay_busy_period() const;
  /// The same for any `delay`.
  [[nodiscard]] Time delay_busy_period(const Distribution& delay) const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

/// The flows of many queues, on the vector kernels and threads.
[[nodiscard]] std::vector<Flows> flows(std::span<const MG1> queues);

}  // namespace qcore
