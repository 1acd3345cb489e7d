#pragma once

#include "models/mg1/transient/initial.hpp"

namespace qcore::detail {

/// `Idle`, with everything discounted at s from the moment that the system empties.
struct DiscountedIdle {
  /// Vacations that start with j customers present.
  std::vector<Complex> vacations;
  /// Time spent waiting at an empty system, ready to serve.
  Complex ready;
  /// Time spent switched off with j customers present.
  std::vector<Complex> off;

  DiscountedIdle(const Queue& queue, Complex s);

  /// One less the transform of the idle period, with z for each customer that it ends with.
  /// `argument` is s + theta(z).
  [[nodiscard]] Complex complement(const Queue& queue, Complex z, Complex argument) const;

  /// With no buffer: the discounted number of idle periods, given the first passage's transform.
  /// This is the renewal argument of Kempa's Theorem 5.1, where for Poisson batches the busy period
  /// from n customers has the transform root^n.
  [[nodiscard]] Complex periods(const Queue& queue, Initial initial, Complex s,
                                Transform root) const;
};

}  // namespace qcore::detail
