#pragma once

#include "models/transient/initial.hpp"

namespace qcore::detail {

/// `Idle`, with everything discounted at s from the moment that the system empties.
struct DiscountedIdle {
  /// Vacations that start with j customers present.
  std::vector<Complex> vacations;
  /// Time spent waiting at an empty system, ready to serve.
  Complex ready;

  DiscountedIdle(const Queue& queue, Complex s);

  /// With no buffer: the discounted number of idle periods, given the descent's transform.
  /// This is the renewal argument of Kempa's Theorem 5.1, where for Poisson batches the busy period
  /// from n customers has the transform root^n.
  [[nodiscard]] Complex periods(const Queue& queue, Initial initial, Complex s,
                                Transform root) const;
};

}  // namespace qcore::detail
