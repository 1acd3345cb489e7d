#pragma once

#include "models/arrivals.hpp"

namespace qcore::detail {

/// What the server does in one cycle while it is not serving. Time is in units of 1 / rate.
struct Idle {
  /// Expected vacations that start with j customers present.
  Vector vacations;
  /// Expected time spent waiting at an empty system, ready to serve.
  double ready = 0;

  /// The idle period that follows an exhaustive visit.
  [[nodiscard]] static Idle of(const Queue& queue);

  [[nodiscard]] double length(const Queue& queue) const;
  /// How the number present climbs. exceed[n] is the chance that the visit starts with more than n.
  [[nodiscard]] Climb climb(const Queue& queue, std::size_t size) const;
  /// The number present as an exhaustive visit starts.
  [[nodiscard]] Counts<double> start_counts(const Queue& queue, std::size_t size) const;
  /// The generating function of `vacations` at z = 1 + w, in powers of w.
  [[nodiscard]] Series vacation_series(std::size_t order) const;
  /// That of the time spent with each number present.
  [[nodiscard]] Series dwell_series(const Queue& queue, std::size_t order) const;
};

/// The generating function of `Climb::dwell` during `time`, at z = 1 + w, in powers of w.
[[nodiscard]] Series dwell_series(const Queue& queue, const InputLaw& time, std::size_t order);

}  // namespace qcore::detail
