#pragma once

#include "models/ggc/map_ph_c/busy_servers.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail::ggc {

/// What the accepted customers find.
struct Found {
  double idle_server;  ///< the share who find one
  Matrix all_busy;     ///< in row n, the share who find n waiting, by the servers' state
};

/// Their wait, which lasts until that many services and one more have ended. The servers' rates
/// are per `unit` of time.
[[nodiscard]] std::shared_ptr<const InvertedTime> wait_for_departures(Found found,
                                                                      const BusyServers& servers,
                                                                      double unit);

}  // namespace qcore::detail::ggc
