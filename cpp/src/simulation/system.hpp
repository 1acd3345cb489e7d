#pragma once

// What is simulated: the traffic, the stations, and the ways between them.

#include "arrivals/requests.hpp"
#include "qcore/simulation.hpp"
#include "simulation/staff.hpp"
#include "variables/draws.hpp"

namespace qcore::detail::simulation {

/// How one class goes through a network.
struct Route {
  GuideTable entry;
  /// From each station to each other. One more outcome stands for a request that is done.
  std::vector<GuideTable> onward;
  std::size_t population = 0;  ///< of a closed class
  std::optional<Distribution> think_time{};
};

struct System {
  std::vector<StationParameters> stations;
  std::size_t classes = 1;
  /// For each class, unless there is a log or the network is closed.
  std::vector<Traffic> traffic{};
  std::shared_ptr<const Requests> log{};
  /// For each class of a network.
  std::vector<Route> routes{};
  /// Of the periods of a day that is repeated.
  Vector edges{};
  /// When a day's last staff would go home. They stay until all have been served.
  double closing = infinity;
  Clock clock{};
  /// Of an open network: the work that all stations are offered, and what an unstable one lacks.
  double network_load = 0;
  std::string overload{};

  /// Checks that the arrivals and the station suit one another.
  [[nodiscard]] static System of(const ByClass<Traffic>& arrivals,
                                 const StationParameters& station);
  [[nodiscard]] static System of(std::shared_ptr<const Requests> log,
                                 const StationParameters& station, double ticks_per_unit = 1);

  [[nodiscard]] bool is_network() const { return !routes.empty(); }
  [[nodiscard]] bool is_day() const { return !edges.empty(); }
  /// Where results are kept: each station, and after them a network as a whole.
  [[nodiscard]] std::size_t places() const { return stations.size() + (is_network() ? 1 : 0); }
  [[nodiscard]] std::size_t periods() const { return is_day() ? edges.size() - 1 : 1; }

  /// The arrivals of a class per unit time, on average over a period of a day.
  [[nodiscard]] double rate(std::size_t kind, std::size_t period = 0) const;
  /// Of all classes, over the whole day or the whole log.
  [[nodiscard]] double total_rate() const;
  /// For one station: the work that it is offered per unit time, by a class or by all.
  [[nodiscard]] double load(std::optional<std::size_t> kind = {},
                            std::optional<std::size_t> period = {}) const;
  /// For one station in its steady state: the servers that this work needs at their best.
  [[nodiscard]] double least_servers() const;
};

}  // namespace qcore::detail::simulation
