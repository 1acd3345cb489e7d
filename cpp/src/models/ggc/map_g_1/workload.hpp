#pragma once

// The work in a MAP/G/1 queue. G is from Lucantoni, "New results on the single server queue with a
// batch Markovian arrival process". The ladder form, in which nothing is subtracted, is from
// Asmussen, "Ladder heights and the Markov-modulated M/G/1 queue".
//
// With the busy periods cut out, the arrivals' state has the generator Q = D0 + D1 G, where
// G = E[exp(QS)]. The work's transform is y (I - L(s))^-1, where y is the idle part of the state's
// law, and L(s) = D1 E[the integral of exp(Qx - s(S - x)) over x < S].

#include "models/ggc/arrival_phases.hpp"
#include "models/ggc/map_g_1/time_rule.hpp"

namespace qcore::detail::ggc {

/// The unit of time is the mean service.
class Workload {
 public:
  /// For a stable queue with one server and no capacity.
  explicit Workload(const Queue& queue);

  [[nodiscard]] const ArrivalPhases& arrivals() const { return arrivals_; }
  /// G: from the state at the start of a service, to that when all work that it gives rise to is
  /// done.
  [[nodiscard]] const Matrix& passage() const { return passage_; }
  /// Q, whose diagonal is not to be read.
  [[nodiscard]] const Matrix& generator() const { return generator_; }
  /// The chance of each state with the server idle, and with it busy.
  [[nodiscard]] const Vector& idle() const { return idle_; }
  [[nodiscard]] const Vector& busy() const { return busy_; }
  /// The shares of the arrivals who find it so.
  [[nodiscard]] double undelayed() const { return share_of(idle_); }
  [[nodiscard]] double delayed() const { return share_of(busy_); }
  /// From each state: the time that a unit of work takes, with the work that it gives rise to.
  [[nodiscard]] Vector stretch() const { return renewals_.row_sums(); }

  /// E[W^k] / k! for the wait, in the service's own unit, up to an order at which it is finite.
  [[nodiscard]] Series wait_series(std::size_t order) const;

 private:
  [[nodiscard]] double share_of(const Vector& states) const {
    return std::min(dot(states, arrivals_.rates) / arrivals_.load, 1.0);
  }

  ArrivalPhases arrivals_;
  std::shared_ptr<const InputLaw> service_;
  TimeRule rule_;  ///< of the equilibrium law
  Matrix passage_;
  Matrix generator_;
  Matrix renewals_;  ///< (I - L(0))^-1
  Vector idle_;
  Vector busy_;
};

}  // namespace qcore::detail::ggc
