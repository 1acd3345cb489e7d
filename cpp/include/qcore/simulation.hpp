#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <variant>
#include <vector>

#include "qcore/ggc.hpp"
#include "qcore/log.hpp"
#include "qcore/mmc.hpp"
#include "qcore/station.hpp"

namespace qcore {

/// A Poisson rate, a law of gaps, a `MAP`, a `Schedule` of Poisson rates, or a `Log`.
class Traffic {
 public:
  using Value = std::variant<double, Distribution, MAP, Schedule, Log>;

  template <class T>
    requires std::is_arithmetic_v<T>
  Traffic(T rate) : value_(static_cast<double>(rate)) {}
  Traffic(const Distribution& gaps) : value_(gaps) {}
  Traffic(MAP process) : value_(std::move(process)) {}
  Traffic(Schedule rates) : value_(std::move(rates)) {}
  Traffic(Log log) : value_(std::move(log)) {}

  [[nodiscard]] const Value& value() const { return value_; }

 private:
  Value value_;
};

struct SimulationOptions {
  /// About this many are counted, after the warm-up. A log is replayed once, whatever this is.
  Whole customers = 2'000'000;
  std::uint64_t random_state = 0;
  OnUnstable on_unstable = OnUnstable::raise;
  /// It is told, on the calling thread, the share of the work that is done.
  std::function<void(double)> progress{};
};

/// A run over time, as averages between equally spaced `edges`.
struct Trace {
  std::vector<double> edges;
  std::vector<double> arrival_rate;  ///< with retries
  std::vector<double> servers;       ///< on duty or starting
  std::vector<double> number_in_system;
};

/// What a run has seen. Every result is an estimate. With retries they count attempts.
class Simulation : public Model {
 public:
  [[nodiscard]] double abandonment_probability() const;
  /// The share of customers who have no attempt served in time.
  [[nodiscard]] double failure_probability() const;
  /// The mean of `sojourn_time`, under the name that a `Network` has for it.
  [[nodiscard]] double mean_sojourn_time() const { return sojourn_time().mean(); }
  /// The time average of the servers that are on duty or starting.
  [[nodiscard]] double mean_servers() const;

  using Model::waiting_time;
  /// Of any but `WaitOf::offered`.
  [[nodiscard]] Time waiting_time(WaitOf whom) const;

  /// The results of each class, the highest first.
  [[nodiscard]] std::vector<Simulation> classes() const;
  /// Those of each station of a network.
  [[nodiscard]] std::vector<Simulation> stations() const;

  /// For a day that is repeated: the edges of its periods, and a summary for each. Else empty.
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<Summary> summary_by_period(std::optional<double> within = {}) const;

  /// An interval that holds the true value of `statistic` with that confidence.
  [[nodiscard]] std::pair<double, double> confidence_interval(
      const std::function<double(const Simulation&)>& statistic, double confidence = 0.95) const;

  /// Runs the log, a day, or the start of a steady run again, and follows it over time.
  [[nodiscard]] Trace trace(Whole points = 400, std::optional<double> duration = {}) const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

/// Runs a station in its steady state, for a day that is repeated if there is a `Schedule`, or once
/// through a `Log`. The result's bits do not depend on the number of threads.
///
///     qcore::simulate(3.0, qcore::Station({.service = qcore::Gamma(1, 1), .servers = 4}));
[[nodiscard]] Simulation simulate(const ByClass<Traffic>& arrivals, const Station& station,
                                  const SimulationOptions& options = {});

/// The fewest servers with which a simulation of the station meets the targets, when one fewer does
/// not. The station's own `servers` are ignored.
[[nodiscard]] std::size_t min_servers(const ByClass<Traffic>& arrivals, const Station& station,
                                      const Staffing& staffing,
                                      const SimulationOptions& options = {});
/// The same for a log, and servers that share one line.
[[nodiscard]] std::size_t min_servers(const Log& log, const Staffing& staffing);

}  // namespace qcore
