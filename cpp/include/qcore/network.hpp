#pragma once

#include <memory>
#include <string>
#include <vector>

#include "qcore/simulation.hpp"

namespace qcore {

namespace detail::network {
class Solution;
}

/// Exactly one of `arrival_rate` and `population`, whose values are the classes.
struct NetworkParameters {
  std::vector<Station> stations;
  ByClass<double> arrival_rate{};
  ByClass<Whole> population{};
  ByClass<Delay> think_time = 0;  ///< a law, or the mean of an exponential
  /// From station i to j. What a row lacks of 1 is the chance that the request is done. By default
  /// it passes each station once, in order.
  ByClass<std::vector<std::vector<double>>> routing{};
  ByClass<std::vector<double>> entry{};  ///< by default, the first station
  /// In place of those two, for exact results: the mean visits of a request to each station.
  ByClass<std::vector<double>> visits{};
  OnUnstable on_unstable = OnUnstable::raise;
  std::vector<std::string> names{};  ///< of the stations, for messages
};

class NetworkStation;

/// Stations that requests pass through, in the steady state. It is immutable, and cheap to copy.
///
/// Exact results need the product form of Baskett, Chandy, Muntz and Palacios. Those of any other
/// network throw `NotImplementedError`, and `simulate` runs it.
class Network {
 public:
  explicit Network(NetworkParameters parameters);

  /// The same network with no more users of any class. It shares all that has been solved.
  [[nodiscard]] Network with_population(const ByClass<Whole>& population) const;

  [[nodiscard]] bool is_stable() const;
  /// Requests per unit time.
  [[nodiscard]] double throughput() const;
  /// Of a request, without thinking.
  [[nodiscard]] double mean_sojourn_time() const;

  [[nodiscard]] std::vector<NetworkStation> stations() const;
  /// The same results for each class alone.
  [[nodiscard]] std::vector<Network> classes() const;
  /// A row for each station.
  [[nodiscard]] std::vector<Summary> summary() const;

  [[nodiscard]] NetworkParameters parameters() const;

 private:
  friend class NetworkStation;

  [[nodiscard]] bool has_steady_state() const;
  [[nodiscard]] bool counts(std::size_t kind) const { return kind_.value_or(kind) == kind; }

  std::shared_ptr<const detail::network::Solution> solution_;
  std::size_t state_ = 0;  ///< the place of the populations among all smaller ones
  std::optional<std::size_t> kind_;
};

/// One station of a `Network`, for all its classes or for one.
class NetworkStation {
 public:
  NetworkStation(Network network, std::size_t index);

  /// Visits per unit time.
  [[nodiscard]] double throughput() const;
  /// The work that it does per unit time, and that for each server.
  [[nodiscard]] double load() const;
  [[nodiscard]] double utilization() const;
  /// Of one visit.
  [[nodiscard]] double mean_sojourn_time() const;
  /// For one class among several, only its mean is offered.
  [[nodiscard]] Count number_in_system() const;
  [[nodiscard]] Summary summary() const;

 private:
  /// The sum over the classes of their visits per unit time, times `factor(class)`.
  [[nodiscard]] double flow(const std::function<double(std::size_t)>& factor) const;
  [[nodiscard]] double mean_number() const;

  Network network_;
  std::size_t index_;
};

/// Runs any network. Its customers are requests, and its sojourn is from end to end. A request that
/// is blocked or gives up anywhere is lost.
[[nodiscard]] Simulation simulate(const Network& network, const SimulationOptions& options = {});

}  // namespace qcore
