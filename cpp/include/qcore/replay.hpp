#pragma once

#include <cstdint>
#include <vector>

#include "qcore/station.hpp"

namespace qcore {

struct ReplayOptions {
  /// The most customers present, including those in service.
  Whole capacity = unbounded;
  /// How long a customer will wait for service to start: one time for all, or one for each.
  /// With none, nobody gives up.
  std::vector<double> patience{};
  /// Whole numbers, of which 0 is the highest class: one for all, or one for each.
  std::vector<double> classes{};
  /// For a `Station` that draws random numbers.
  std::uint64_t random_state = 0;
};

/// What became of each customer, in the order given.
struct Replay {
  /// Until service starts or the customer gives up. NaN for the blocked.
  std::vector<double> wait;
  /// On the timestamps' clock. NaN for the blocked.
  std::vector<double> departure;
  std::vector<bool> blocked;
  std::vector<bool> abandoned;
};

/// With retries, that is of its last attempt.
struct StationReplay : Replay {
  /// Whether no attempt was served in time.
  std::vector<bool> failed;
};

/// Runs a log, in any order, through first-come, first-served servers that start idle.
///
/// `durations` has one service time for all, or one for each. At equal times departures come
/// first, arrivals keep the order given, and a wait equal to the patience is served.
[[nodiscard]] Replay replay(const std::vector<double>& timestamps,
                            const std::vector<double>& durations, Whole servers = 1,
                            const ReplayOptions& options = {});
/// The same through any station.
[[nodiscard]] StationReplay replay(const std::vector<double>& timestamps,
                                   const std::vector<double>& durations, const Station& station,
                                   const ReplayOptions& options = {});

}  // namespace qcore
