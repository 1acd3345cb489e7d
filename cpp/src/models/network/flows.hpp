#pragma once

// What a network's exact solution and its simulation share: its checked routes.

#include "numerics/linalg/matrix.hpp"
#include "qcore/network.hpp"

namespace qcore::detail::network {

/// The way of one class.
struct Flow {
  Vector entry;
  Matrix routing;  ///< with a last column for being done; empty if the stations are in series
  Vector visits;
  Distribution think_time;
};

/// Checks all but the sizes of the populations.
[[nodiscard]] std::vector<Flow> flows_of(const NetworkParameters& network);

/// As in "station 'disk'".
[[nodiscard]] std::string name_of(const NetworkParameters& network, std::size_t station);

/// For an open network: what the first station that cannot keep up lacks, and its load.
struct Overload {
  double load;
  std::string condition;
};
[[nodiscard]] std::optional<Overload> overload_of(const NetworkParameters& network,
                                                  const std::vector<Flow>& flows);

}  // namespace qcore::detail::network
