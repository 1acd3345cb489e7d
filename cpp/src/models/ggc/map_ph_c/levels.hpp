#pragma once

// MAP/PH/c as a quasi-birth-death process. A level is a number of customers, and its states pair
// that of the arrivals with that of the servers. The unit of time is the mean service.
//
// A crossing up tells how the next gap starts, and the servers' state. A crossing down tells the
// arrivals' state, and that of the servers who go on.

#include "markov/quasi_birth_death.hpp"
#include "models/ggc/arrival_phases.hpp"
#include "models/ggc/map_ph_c/busy_servers.hpp"

namespace qcore::detail::ggc {

struct Levels {
  explicit Levels(const Queue& queue);

  ArrivalPhases arrivals;
  PhaseRepresentation service;
  BusyServers servers;  ///< all of them
  Level all_busy;       ///< each level from the number of servers on
  BoundaryLevels some_idle;

  /// The last level, whose arrivals are lost.
  [[nodiscard]] Level full() const;
};

/// The probabilities of the levels with an idle server.
struct IdleLevels {
  IdleLevels(const BoundaryLevels::Totals& totals, const Vector& down, Extended total);

  // Given the crossings `down` out of the first level with none, and one thing that sets the scale.

  [[nodiscard]] static IdleLevels with_time_above(const Levels& levels, const Vector& down,
                                                  double time);
  [[nodiscard]] static IdleLevels with_idle_servers(const Levels& levels, const Vector& down,
                                                    double mean);

  Extended scale;  ///< takes those crossings and times to true rates and probabilities
  Vector mass;
  double unwaited;  ///< the rate of arrivals who find an idle server

  [[nodiscard]] double scaled(double value) const { return (scale * value).value(); }
};

/// Whether the queue's matrices fit in memory, and can be solved in about a minute.
[[nodiscard]] bool has_few_states(const Queue& queue);
/// Whether it would have, with this many states of the arrivals and phases of service.
[[nodiscard]] bool has_few_states(const Queue& queue, std::size_t states, std::size_t phases);
/// The most servers for which they would, with that waiting room.
[[nodiscard]] std::size_t most_servers(const Queue& queue, Whole waiting_room);
/// Throws for a queue with too many states, with the numbers of servers and phases that would fit.
[[noreturn]] void refuse_states(const Queue& queue);

}  // namespace qcore::detail::ggc
