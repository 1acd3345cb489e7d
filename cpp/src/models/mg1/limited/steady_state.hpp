#pragma once

// The numbers found at the ends of vacations, from which every steady-state result follows.

#include <optional>

#include "models/mg1/limited/low_states.hpp"
#include "models/mg1/limited/visit.hpp"
#include "models/mg1/steady/cycle.hpp"

namespace qcore::detail::limited {

/// A queue without the `base` customers that are always there. Its threshold is at most its limit.
struct Reduced {
  Queue queue;
  std::size_t base = 0;
};

/// A threshold above the limit keeps the difference in the system for good. So does a large buffer
/// under overload, to all digits. A buffer that is never reached is cut short.
[[nodiscard]] Reduced reduce(const Queue& queue, double floor = fine_floor);

/// The weights of the numbers found at the ends of vacations, in a reduced queue with a buffer.
[[nodiscard]] Vector bounded_vacation_ends(const Queue& queue, double floor);

/// The same for a queue with no buffer, which is reduced by the constructor.
class UnboundedEnds {
 public:
  UnboundedEnds(const Queue& queue, double floor);

  [[nodiscard]] const LowStates& low() const { return low_; }
  /// The weights of the numbers below `size` + L. They end early if the rest are below the floor.
  [[nodiscard]] Vector found(std::size_t size) const { return upper_states(size).found; }
  /// The weight of all numbers from L on.
  [[nodiscard]] double crowded() const { return upper_states(0).crowded; }
  /// All the weights above the floor, unless the tail is heavy or the queue is nearly unstable.
  [[nodiscard]] const std::optional<Vector>& all() const;
  /// Otherwise, a size at which a table is worth its cost.
  [[nodiscard]] std::size_t long_size() const;
  /// The whole time, in the weights' unit over the rate.
  [[nodiscard]] double total_time() const;

 private:
  struct High {
    Vector found;
    double crowded;
  };

  [[nodiscard]] High upper_states(std::size_t size) const;
  [[nodiscard]] Folded after_low_states(const Folded& service, const Folded& vacation,
                                        std::size_t depth) const;
  [[nodiscard]] Folded add(const Folded& a, const Folded& b, std::size_t depth) const;

  Queue queue_;
  double floor_;
  Ladder ladder_;
  LowStates low_;
  Lazy<std::optional<Vector>> all_;
};

/// Sees the weights of the numbers who wait as the l-th service of a visit starts, for l = 1, 2...
using ServiceObserver = std::function<void(std::span<const double> waiting)>;

/// Follows the visits that start from `found`, with at most `top` customers present. Returns the
/// weights of the numbers with which vacations start.
[[nodiscard]] Vector follow_visits(const Queue& queue, const Vector& found, std::size_t top,
                                   double floor, const ServiceObserver& observe);

/// The time spent with each number up to `top`, in units of 1 / rate, and the services given.
struct Occupation {
  Vector time_in_state;
  double services;
};

[[nodiscard]] Occupation occupation(const Queue& queue, const Vector& found, std::size_t top,
                                    double floor, Counted counted);

}  // namespace qcore::detail::limited
