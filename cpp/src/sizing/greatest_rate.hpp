#pragma once

// The search for the greatest arrival rate, over exact and simulated queues alike.

#include <functional>

#include "models/common/staffing.hpp"

namespace qcore::detail {

/// How a queue stands to its targets: the worst of them, and its result.
struct Shortfall {
  /// About the logarithm of the factor by which it is missed. It is positive only if it is.
  double excess = infinity;
  const char* target = "";
  double result = not_a_number;

  /// From `result(measure)` for each target. By default it is that of an unstable queue.
  [[nodiscard]] static Shortfall of(const Staffing& targets,
                                    const std::function<double(Measure)>& result);
};

struct RateSearch {
  double start;
  double least;
  double most;
  double tolerance;  ///< relative
};

/// The greatest rate that meets the targets, or infinity if even the `most` does. Those that do may
/// have a lower bound too, as where a server waits for a threshold. Only the answer's run may warn.
[[nodiscard]] double greatest_rate(const std::function<Shortfall(double rate)>& shortfall,
                                   const RateSearch& search);

/// Refuses targets that are senseless, or that come with a description of the queue.
void check_rate_targets(const Staffing& targets);

}  // namespace qcore::detail
