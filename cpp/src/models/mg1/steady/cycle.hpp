#pragma once

#include "models/mg1/idle.hpp"
#include "numerics/sequences/renewal.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {

/// Whether a count includes the customer in service.
enum class Counted { in_system, waiting };

/// Expected customers served and lost in a cycle.
struct Balance {
  Extended served;
  Extended lost;
};

/// One idle period and the services that follow it, for numbers of customers below `size`.
///
/// Between two starts of service the number present falls by one at most. So the services that
/// start with n customers and see no arrival balance all crossings of that level from below:
///
///     P(A = 0) x[n] = (crossings while idle) + sum of x[j] P(A > n - j) over j < n.
///
/// This holds however the server chooses its vacations, and for every capacity above n.
/// With a finite buffer, `size` is its capacity.
class Cycle {
 public:
  Cycle(const Queue& queue, const Idle& idle, std::size_t size);

  /// With a buffer of this capacity, at most `size`. Falling capacities cost more than rising ones.
  [[nodiscard]] Balance balance(std::size_t capacity);

  /// x[n] at [n - 1], for n up to `size`, in units in which the idle period weighs `idle_weight()`.
  [[nodiscard]] Vector starts();
  [[nodiscard]] double idle_weight() const { return starts_.scaled(1); }

  /// The time spent with each number, in those units. For a finite buffer the head covers all.
  [[nodiscard]] Counts<double> time_in_state(Counted counted);

 private:
  [[nodiscard]] double later_starts(const Vector& starts) const;

  const Queue& queue_;
  std::size_t size_;
  LevelCrossings service_;
  LevelCrossings idle_;
  Vector service_excess_;  ///< E(A - m)^+
  Vector idle_excess_;
  Renewal starts_;
};

}  // namespace qcore::detail
