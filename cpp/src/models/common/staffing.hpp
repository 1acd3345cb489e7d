#pragma once

// The targets of sizing, and the search for the fewest servers, for any model.

#include <cstddef>
#include <functional>
#include <vector>

#include "qcore/model.hpp"
#include "qcore/staffing.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// Refuses targets that are missing or senseless.
void check_targets(const Staffing& staffing);
/// Refuses a `confidence`, for an exact queue.
void check_certain(const Staffing& staffing);
/// Both, for an exact queue that `staffing` helps to describe.
void check_staffing(const Staffing& staffing);
/// The same for one in its steady state, which has no `initial` or `busyness`.
void check_steady_staffing(const Staffing& staffing);
/// Refuses a latency that this service misses even if nobody waits.
void check_latency(const Staffing& staffing, const Time& service);

enum class Measure {
  utilization,
  blocking,
  mean_waiting_time,
  mean_sojourn_time,
  abandonment,
  started_in_time,  ///< the service level
  done_in_time,     ///< the share of all arrivals who are served and gone by `done_within`
};

struct Target {
  Measure measure;
  const char* name;
  double bound;

  /// Whether the bound is the least allowed, and not the greatest.
  [[nodiscard]] bool is_floor() const { return measure >= Measure::started_in_time; }
  /// To within rounding. NaN meets none.
  [[nodiscard]] bool is_met(double result) const;
};

/// The cheap ones first.
[[nodiscard]] std::vector<Target> targets_of(const Staffing& staffing);

[[nodiscard]] double result_of(const Model& model, Measure measure, const Staffing& staffing);

/// Whether these results meet every target. A summary lacks the share that is `done_in_time`.
[[nodiscard]] bool meets(const Summary& results, const Staffing& targets,
                         double done_in_time = not_a_number);

/// The least number from `least` on that is `enough`, given that all greater ones are. The search
/// strides away from `guess`, so it asks about few numbers that are far from the answer. It passes
/// `solvable`, beyond which asking may throw, only if that many are not enough.
[[nodiscard]] std::size_t least_enough(const std::function<bool(std::size_t)>& enough,
                                       std::size_t least, std::size_t guess,
                                       std::size_t solvable = max_servers);

/// The fewest servers, at least one, whose `model` is stable and meets the checked targets.
/// The capacity is the servers and the waiting room. The search starts just above `guess`.
[[nodiscard]] std::size_t fewest_servers(
    const std::function<Model(std::size_t servers, Whole capacity)>& model, double guess,
    const Staffing& staffing, std::size_t solvable = max_servers);

}  // namespace qcore::detail
