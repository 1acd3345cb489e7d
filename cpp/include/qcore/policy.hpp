#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "qcore/distributions.hpp"

namespace qcore {

/// What a policy costs, and what it must meet.
struct PolicyGoal {
  double sojourn_cost;  ///< per unit of mean sojourn time
  double switch_cost;   ///< per unit of switch rate
  Whole max_limit;
  /// The most that the mean busy period may be.
  double max_busy_period = std::numeric_limits<double>::infinity();
};

/// One limit and threshold. The means and the cost of an unstable candidate are NaN.
struct PolicyCandidate {
  std::size_t limit;
  std::size_t threshold;
  bool stable;
  bool feasible;  ///< stable, and within `max_busy_period`
  double mean_sojourn_time;
  double switch_rate;
  double mean_busy_period;
  double cost;
};

struct OptimalPolicy {
  std::size_t limit;
  std::size_t threshold;
  double cost;
  /// Every threshold <= limit <= max_limit, by limit and then by threshold.
  std::vector<PolicyCandidate> table;
};

/// The cheapest `MultipleVacations` rules: Babitsky's problem (15)-(16). A tie goes to the first
/// candidate in the table. If none is feasible, the error names the constraint at fault.
[[nodiscard]] OptimalPolicy optimize_policy(double arrival_rate, const Distribution& service,
                                            const Distribution& vacation, const PolicyGoal& goal);

}  // namespace qcore
