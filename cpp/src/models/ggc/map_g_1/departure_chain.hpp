#pragma once

// MAP/G/1/K by its chain at departures: Blondia, "The N/G/1 finite capacity queue". The levels are
// censored out from the lowest up, which subtracts nothing.
//
// If an arrival at a full queue changes the state by D1 G, as if its busy period took no time, the
// same chain gives the first K probabilities of the queue with no capacity.

#include <map>

#include "models/ggc/map_g_1/service_counts.hpp"

namespace qcore::detail::ggc {

/// The steady state, for each departure. The unit of time is the mean service.
struct DepartureChain {
  ServiceCounts counts;
  Matrix starts;   ///< in row n, the services that start with n + 1 customers, by state
  Vector times;    ///< with each number of customers, from none to the capacity
  Vector full;     ///< the last of those, by state
  double woken;    ///< the arrivals who find nobody
  double delayed;  ///< the other accepted ones
};

/// Solves one queue at any capacities. They share the counts of arrivals, which cost the most.
class DepartureSolver {
 public:
  /// A lost arrival changes the state by D1 and then by `passage`.
  DepartureSolver(ArrivalPhases arrivals, std::shared_ptr<const InputLaw> service, Matrix passage)
      : arrivals_(std::move(arrivals)),
        service_(std::move(service)),
        passage_(std::move(passage)) {}

  /// It throws if that is too much work.
  [[nodiscard]] DepartureChain solve(std::size_t capacity);

  /// The blocks of the chain, each transposed, so that a row of blocks is a tall matrix.
  struct Blocks {
    Matrix counts;               ///< A_k: k arrivals in a service, up to the last that is not zero
    std::vector<Matrix> filled;  ///< at least k arrivals, of whom the later ones are lost
  };

 private:
  [[nodiscard]] DepartureChain solve_above(double floor, std::size_t capacity);

  ArrivalPhases arrivals_;
  std::shared_ptr<const InputLaw> service_;
  Matrix passage_;
  /// For each floor, the blocks and the greatest capacity that they serve.
  std::map<double, std::pair<std::size_t, Blocks>> blocks_;
};

/// The greatest capacity that fits in memory.
[[nodiscard]] std::size_t most_capacity(std::size_t states);

}  // namespace qcore::detail::ggc
