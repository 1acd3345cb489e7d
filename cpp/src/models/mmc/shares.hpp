#pragma once

#include <optional>
#include <span>

#include "models/mmc/queue.hpp"

namespace qcore::detail::mmc {

/// What becomes of an arrival that finds every server busy. None of it depends on the states in
/// which a server is free.
struct WhenBusy {
  double first;  ///< the chance that nobody is waiting
  double blocked;
  double served;
  double abandoned;
  double wait;  ///< its mean, with 0 for the blocked
};

/// The shares of all arrivals in the steady state. Each has a small relative error.
struct Shares {
  Shares(double odds_against_loss, const WhenBusy& given);

  double free;  ///< that finds a free server
  double busy;  ///< that finds none
  WhenBusy when_busy;

  [[nodiscard]] double blocked() const { return busy * when_busy.blocked; }
  [[nodiscard]] double abandoned() const { return busy * when_busy.abandoned; }
  [[nodiscard]] double delayed() const { return busy * (when_busy.served + when_busy.abandoned); }
  [[nodiscard]] double accepted() const { return free + delayed(); }
  [[nodiscard]] double served() const { return std::min(free + busy * when_busy.served, 1.0); }
  // These two are of the accepted.
  [[nodiscard]] double delay_probability() const { return delayed() / accepted(); }
  [[nodiscard]] double mean_wait() const { return busy * when_busy.wait / accepted(); }
};

/// For a stable queue.
[[nodiscard]] Shares shares_of(const Queue& queue);
/// The same bits for many, whose special functions share vector lanes.
[[nodiscard]] std::vector<Shares> shares_of(std::span<const Queue> queues);

/// The service level, if a closed form gives it to the promised accuracy.
[[nodiscard]] std::optional<double> closed_service_level(const Queue& queue, const Shares& shares,
                                                         double within);

}  // namespace qcore::detail::mmc
