#pragma once

// The averages over one period of a timeline.

#include <functional>
#include <optional>

#include "models/mmc/timeline.hpp"

namespace qcore::detail::mmc {

/// The number present during a period. It depends on the staff of no later period.
struct PeriodRun {
  PeriodRun(const Timeline& timeline, std::size_t index, StateWindow first,
            std::optional<double> time_allowed);

  std::size_t period;
  std::optional<double> within;
  /// Those who arrive before this offset have waited for `within` by the period's end.
  double split;
  StateWindow start;
  StateWindow at_split;
  StateWindow end;
  /// The time spent in each state, before the split and after it.
  StateWindow early;
  StateWindow late;
};

struct PeriodResults {
  Summary summary;
  std::size_t reach;  ///< the last period whose staff they depend on
};

/// Without `mean_waits`, the mean wait and the abandonment are left out, which saves their cost.
[[nodiscard]] PeriodResults results_of(const Timeline& timeline, const PeriodRun& run,
                                       bool mean_waits);

/// The summary of a period or a day, with its share of the time and of the arrivals.
struct WeightedSummary {
  Summary summary;
  double time;
  double arrivals;
};

[[nodiscard]] Summary pooled(std::span<const WeightedSummary> parts);

[[nodiscard]] std::vector<Summary> summaries_by_period(const Timeline& timeline,
                                                       std::size_t initial,
                                                       std::optional<double> within,
                                                       const std::function<void(double)>& progress);

}  // namespace qcore::detail::mmc
