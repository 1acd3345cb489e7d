#pragma once

// The rates of a process that is being fitted, and the ways in which it gains a state.

#include "numerics/linalg/matrix.hpp"

namespace qcore::detail {

/// D0 without its diagonal, and D1. The positive rates are the variables of a fit.
struct TransitionRates {
  explicit TransitionRates(std::size_t states) : silent(states, states), arriving(states, states) {}

  [[nodiscard]] std::size_t size() const { return silent.rows(); }

  /// Calls `visit(rate, i, j, is_arrival)` for each positive rate, in a fixed order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < size(); ++j) {
        if (silent(i, j) > 0) visit(silent(i, j), i, j, false);
        if (arriving(i, j) > 0) visit(arriving(i, j), i, j, true);
      }
    }
  }

  [[nodiscard]] Vector logarithms() const;
  /// The same transitions, at other rates.
  [[nodiscard]] TransitionRates with_logarithms(const Vector& logarithms) const;

  Matrix silent;
  Matrix arriving;
};

/// Each arrival is kept with this chance.
[[nodiscard]] TransitionRates thinned(TransitionRates rates, double share);

/// A process in its steady state, run at the speed that gives one arrival per unit time.
struct UnitProcess {
  explicit UnitProcess(TransitionRates given);

  TransitionRates rates;
  Matrix moves;          ///< D0 + D1, whose diagonal is not to be read
  Vector arrival_rates;  ///< the row sums of D1
  Vector stationary;
  Matrix until_return;  ///< the mean time in each state until state 0 is next entered
};

/// A spell of Poisson arrivals that interrupts the process.
struct Regime {
  double rate;
  double duration;  ///< its mean
  double share;     ///< of the time
};

[[nodiscard]] TransitionRates with_regime(const UnitProcess& process, const Regime& regime);

/// Most of the state's arrivals come in batches of this mean size, at this rate within a batch.
[[nodiscard]] TransitionRates with_batches(const TransitionRates& rates, std::size_t state,
                                           double size, double rate);

/// Some of the states, in order.
using Group = std::vector<std::size_t>;

/// The sets of 2 to `most` states that reach one another by transitions faster than the slowest on
/// any trip out and back, such as a regime with its batches. The set of all states is left out.
[[nodiscard]] std::vector<Group> close_groups(const UnitProcess& process, std::size_t most);

/// A stay in the group takes two phases, each with a copy of it, so that its length varies less.
[[nodiscard]] TransitionRates with_split_stay(const UnitProcess& process, const Group& group);

/// The time to an arrival in the state takes two phases, so that its gaps vary less.
[[nodiscard]] TransitionRates with_split_gap(const TransitionRates& rates, std::size_t state);

}  // namespace qcore::detail
