#pragma once

#include <memory>

#include "models/mmc/waits.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore::detail::mmc {

/// The results of a stable queue. They are solved on first use, and keep this object alive.
class SteadyState : public std::enable_shared_from_this<SteadyState> {
 public:
  /// The queue's law of patience must be that of `patience`.
  SteadyState(const Queue& queue, Patience patience)
      : queue_(queue), patience_(std::move(patience)) {}

  [[nodiscard]] const Queue& queue() const { return queue_; }
  [[nodiscard]] const Shares& shares() const;

  [[nodiscard]] double service_level(double within) const;
  [[nodiscard]] Summary summary() const;
  [[nodiscard]] Count number_in_system() const;
  [[nodiscard]] Count number_waiting() const;
  [[nodiscard]] Time waiting_time(WaitOf whom) const;
  [[nodiscard]] Time sojourn_time() const;

 private:
  [[nodiscard]] OfferedWaitSource offered_wait() const;
  /// The law of the number waiting while every server is busy.
  [[nodiscard]] const TailedWindow& waiting_when_busy() const;
  /// With no patience and a finite room: the services that an accepted customer waits for.
  [[nodiscard]] StateWindow services_awaited() const;

  Queue queue_;
  Patience patience_;
  Lazy<Shares> shares_;
  Lazy<OfferedWait> offered_;
  Lazy<TailedWindow> waiting_;
};

/// The results that are numbers, but for the load and the service level.
[[nodiscard]] Summary summary_of(const Queue& queue, const Shares& shares);

}  // namespace qcore::detail::mmc
