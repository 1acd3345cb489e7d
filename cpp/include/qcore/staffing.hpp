#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "qcore/distributions.hpp"
#include "qcore/schedule.hpp"

namespace qcore {

/// The targets to meet, at least one, and what else describes the queue. Equality meets a target.
struct Staffing {
  /// The least share of all arrivals whose service starts `within` a time. It needs that time.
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

}  // namespace qcore
