#pragma once

// What a fit is judged by: the congestion that arrivals cause at exponential servers. Times are in
// mean gaps throughout this folder.

#include <array>
#include <span>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// One exponential server that gets a random share of the arrivals. That is also a server for all
/// of them, with service times that are mostly 0 and have a squared cv of 2 / share - 1.
struct TestQueue {
  double load;
  double share = 1;
};

/// A burst shows only above the load at which it outruns the server, and then steeply, so the loads
/// are close together. One law of service cannot tell a batch from a spell of high load, whose
/// waits grow with the variance of service, so the last few have a cv of 3.
inline constexpr auto test_queues = std::to_array<TestQueue>(
    {{0.02}, {0.05}, {0.1},       {0.15},     {0.2},      {0.25},    {0.3}, {0.35},
     {0.4},  {0.45}, {0.5},       {0.55},     {0.6},      {0.65},    {0.7}, {0.75},
     {0.8},  {0.9},  {0.15, 0.2}, {0.3, 0.2}, {0.5, 0.2}, {0.7, 0.2}});

/// Measures of the number N that an arrival finds at such a server.
enum Measure : std::size_t {
  found_any,    ///< P(N > 0)
  found_mean,   ///< E[N]
  found_pairs,  ///< E[N (N + 1) / 2]
  found_90,     ///< where P(N >= x), joined by straight lines, falls to 0.1
  found_99,     ///< and to 0.01
  measures_per_queue
};

/// The chance that belongs to a percentile.
[[nodiscard]] constexpr double chance_beyond(Measure percentile) {
  return percentile == found_90 ? 0.1 : 0.01;
}

/// The measures at each queue, and then the peakedness at each of some mean holding times. That is
/// the variance over the mean of the number in service where nobody waits (Eckberg, "Generalized
/// peakedness of teletraffic processes").
using Congestion = Vector;

/// The holding times that a log of this many gaps can speak for.
[[nodiscard]] Vector holding_times(std::size_t gaps);

/// By replaying the gaps, with service times from a fixed seed.
[[nodiscard]] Congestion observed_congestion(std::span<const double> gaps);

}  // namespace qcore::detail
