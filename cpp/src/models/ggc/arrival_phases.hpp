#pragma once

#include "models/ggc/queue.hpp"
#include "numerics/linalg/matrix.hpp"

namespace qcore::detail::ggc {

/// Markovian arrivals as dense matrices, with the mean service as the unit of time.
struct ArrivalPhases {
  explicit ArrivalPhases(const Queue& queue);

  Matrix silent;    ///< D0 without its diagonal
  Matrix arriving;  ///< D1
  /// D1 = ending starting. Independent gaps start in one way, and a `MAP` in as many as there are
  /// states that an arrival leads to.
  Matrix ending;
  Matrix starting;
  Vector rates;       ///< of arrivals, in each state
  Vector stationary;  ///< the law of the state
  double load;        ///< the long-run rate
  double jump_rate;   ///< the greatest rate of any event

  [[nodiscard]] std::size_t size() const { return rates.size(); }
};

/// A phase that stands for a time of zero is left this many times in a mean service. Since nothing
/// is subtracted, that costs no digits, and its own length is lost in rounding.
inline constexpr double instant_rate = 0x1p80;

/// The law in that `unit` of time, with any atom at zero as one more phase of this `rate`.
[[nodiscard]] PhaseRepresentation rescaled(const PhaseRepresentation& law, double unit,
                                           double rate);
[[nodiscard]] inline std::size_t phases_with_atom(const PhaseRepresentation& law) {
  return law.phases + (law.atom() > 0 ? 1 : 0);
}

/// The number of states of a queue's Markovian arrivals, without making them.
[[nodiscard]] std::size_t arrival_states(const Queue& queue);

}  // namespace qcore::detail::ggc
