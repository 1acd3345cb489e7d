#pragma once

// The laws of simulated times.

#include <atomic>

#include "simulation/tally.hpp"
#include "variables/law.hpp"

namespace qcore::detail::simulation {

/// What has been asked of a run for which its sections may not show the error.
struct Doubts {
  std::atomic<bool> unseen = false;        ///< something that can happen, and never did
  std::atomic<bool> heavy_moment = false;  ///< a moment whose estimate has an infinite variance
};

/// Some tallies together.
struct Times {
  std::shared_ptr<const void> owner;
  std::vector<const TimeTally*> tallies;
  bool are_all_kept;  ///< whether the law is to be that of every time, and not of their bins
  bool is_resample;
  bool can_be_positive;
  double tail_index;  ///< of the true law, as far as it is known
  std::shared_ptr<Doubts> doubts;

  [[nodiscard]] double sum_of(double (TimeTally::*part)() const) const;
  [[nodiscard]] double count() const { return sum_of(&TimeTally::count); }
  /// Undefined if there are none.
  [[nodiscard]] Time law() const;
  [[nodiscard]] double count_up_to(double time) const;
};

}  // namespace qcore::detail::simulation
