#pragma once

// Servers are alike, so a state tells only how many are in each phase: Ramaswami and Lucantoni,
// "Algorithms for the multi-server queue with phase type service".

#include "distributions/phase_representation.hpp"
#include "numerics/linalg/sparse_matrix.hpp"

namespace qcore::detail::ggc {

/// The states of some number of busy servers, and their links to those of one fewer.
struct BusyServers {
  SparseMatrix moves;   ///< rates at which a server changes its phase
  SparseMatrix ends;    ///< rates at which one finishes, to the states of one fewer
  SparseMatrix starts;  ///< from those, the chances as one more starts

  [[nodiscard]] std::size_t size() const { return moves.rows; }
};

[[nodiscard]] BusyServers busy_servers(const PhaseRepresentation& service, std::size_t count);

/// The law of the state while that many servers never rest.
[[nodiscard]] Vector saturated_law(const PhaseRepresentation& service, std::size_t count);

/// The number of states, which may be huge.
[[nodiscard]] double server_states(std::size_t phases, std::size_t count);

}  // namespace qcore::detail::ggc
