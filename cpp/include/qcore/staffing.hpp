#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "qcore/distributions.hpp"
#include "qcore/model.hpp"
#include "qcore/schedule.hpp"

namespace qcore {

/// The targets to meet, at least one, and what else describes the queue. Equality meets a target.
struct Staffing {
  /// The least share of all arrivals whose service starts `within` a time, or who are served and
  /// gone by `done_within`. It needs one of those times, and holds for both if it has both.
  std::optional<double> service_level{};
  std::optional<double> within{};
  // The greatest values allowed.
  std::optional<double> mean_waiting_time{};
  std::optional<double> utilization{};
  std::optional<double> blocking{};     ///< it needs `waiting_room`
  std::optional<double> abandonment{};  ///< it needs `patience`

  std::optional<Distribution> patience{};
  Whole waiting_room = unbounded;  ///< the places beyond the servers
  Whole initial = 0;               ///< the customers present at a schedule's first edge

  std::optional<double> done_within{};
  std::optional<double> mean_sojourn_time{};  ///< the greatest allowed
  /// For a simulation: the one-sided confidence with which every target must hold.
  std::optional<double> confidence{};
  /// For a schedule: the law of a factor that is drawn once a day, and multiplies every rate.
  std::optional<Distribution> busyness{};
};

/// The fewest servers with which an `MMc` meets every target. No arrivals need no servers.
///
///     qcore::min_servers(100.0 / 30, 1.0 / 3, {.service_level = 0.8, .within = 1.0 / 3});
[[nodiscard]] std::size_t min_servers(double arrival_rate, double service_rate,
                                      const Staffing& staffing);

/// Servers on the same edges, from the exact queue over time. Each period that has arrivals meets
/// the targets, and no period can lose a server without some period missing them.
///
/// `progress` is told, on the calling thread, the share of the work that is done.
[[nodiscard]] Schedule min_servers(const Schedule& arrival_rate, double service_rate,
                                   const Staffing& staffing,
                                   const std::function<void(double)>& progress = {});
/// The same with a service rate that changes. The roster has the edges of both.
[[nodiscard]] Schedule min_servers(const Schedule& arrival_rate, const Schedule& service_rate,
                                   const Staffing& staffing,
                                   const std::function<void(double)>& progress = {});

/// The greatest rate at which a queue of one class meets the targets, to a relative 1e-8, or
/// infinity if every rate does. It scales the queue's own arrivals, and keeps the rest. Given a
/// `Simulation`, it runs that again to a relative 2e-3, and grows a log.
[[nodiscard]] double max_arrival_rate(const Model& queue, const Staffing& targets);

}  // namespace qcore
