// A roster from the exact queue over time. One pass gives each period, in turn, the fewest servers
// that meet its targets and keep those of the periods before it. A local search then takes away
// servers, alone or two for one that a neighbour gains, until no period can lose one.

#include <algorithm>
#include <span>

#include "models/mmc/periods.hpp"
#include "models/mmc/staffing.hpp"

namespace qcore {
namespace detail::mmc {
namespace {

/// Two laws of the number present that are this close give the same future, to within rounding.
constexpr double forgotten = 1e-13;

/// Results over time have an absolute error, which a target must stand clear of.
void report_fine_targets(const Staffing& staffing, double service_rate) {
  for (const Target& target : targets_of(staffing)) {
    const double unit = target.measure == Measure::mean_waiting_time ? service_rate : 1;
    const double margin = target.is_floor() ? 1 - target.bound + epsilon : target.bound * unit;
    report_absolute_error(inversion_tolerance, margin,
                          "a target is finer than the error of results over time, so the roster "
                          "may miss it; loosen the target");
  }
}

class RosterSearch {
 public:
  RosterSearch(Timeline timeline, const Staffing& staffing,
               const std::function<void(double)>& progress)
      : timeline_(std::move(timeline)),
        staffing_(staffing),
        progress_(progress),
        count_(timeline_.periods.size()),
        reach_(count_) {
    const double room = staffing.waiting_room.value();
    for (Queue& queue : timeline_.periods) {
      queue.room = room < infinity ? static_cast<std::size_t>(room) : no_bound;
      // A first guess. A server after closing time keeps the last callers' waits finite.
      queue.servers = std::max<std::size_t>(steady_servers(queue), 1);
    }
  }

  Vector run() {
    // The shares of the time that the three stages take on a typical day.
    for (std::size_t i = 0; i < count_; ++i) {
      staff_in_turn(i);
      report(0, 0.5, i);
    }
    bool changed = false;
    for (std::size_t i = 0; i < count_; ++i) {
      while (try_removing(i) || try_exchange(i)) changed = true;
      report(0.5, 0.9, i);
    }
    for (double done = 0.9; std::exchange(changed, false); done = (1 + done) / 2) {
      for (std::size_t i = 0; i < count_; ++i) {
        while (try_removing(i)) changed = true;
        report(done, (1 + done) / 2, i);
      }
    }
    if (progress_) progress_(1);
    Vector roster;
    for (const Queue& queue : timeline_.periods)
      roster.push_back(static_cast<double>(queue.servers));
    return roster;
  }

 private:
  std::size_t& servers(std::size_t i) { return timeline_.periods[i].servers; }

  /// The first period must have room for those present at its start.
  std::size_t least_servers(std::size_t i) const {
    const double beyond_room = staffing_.initial.value() - staffing_.waiting_room.value();
    return i == 0 && beyond_room > 0 ? static_cast<std::size_t>(beyond_room) : 0;
  }

  std::size_t steady_servers(const Queue& queue) const {
    std::size_t fewest = 0;
    min_servers({&queue.arrival_rate, 1}, {&queue.service_rate, 1}, staffing_, {&fewest, 1});
    return fewest;
  }

  void report(double from, double to, std::size_t i) const {
    if (!progress_) return;
    progress_(from + (to - from) * static_cast<double>(i + 1) / static_cast<double>(count_));
  }

  StateWindow start_of(std::size_t i) const {
    return i > 0 ? runs_[i - 1].end
                 : StateWindow{static_cast<std::size_t>(staffing_.initial.value()), {1}};
  }

  bool is_met(const PeriodRun& run) {
    if (timeline_.periods[run.period].arrival_rate == 0) return true;
    const PeriodResults results =
        results_of(timeline_, run, staffing_.mean_waiting_time || staffing_.abandonment);
    reach_[run.period] = std::max(reach_[run.period], results.reach);
    return meets(results.summary, staffing_);
  }

  /// Whether the periods before this one, whose callers may wait into it, meet their targets.
  bool are_earlier_met(std::size_t i) {
    for (std::size_t j = i; j-- > 0;) {
      if (reach_[j] >= i && !is_met(runs_[j])) return false;
    }
    return true;
  }

  void staff_in_turn(std::size_t i) {
    std::optional<PeriodRun> best;
    const auto enough = [&](std::size_t count) {
      servers(i) = count;
      PeriodRun run(timeline_, i, start_of(i), staffing_.within);
      if (!is_met(run) || !are_earlier_met(i)) return false;
      best = std::move(run);
      return true;
    };
    const std::size_t fewest = least_enough(enough, least_servers(i), servers(i));
    servers(i) = fewest;
    runs_.push_back(std::move(best).value());
  }

  /// Whether every period meets its targets, after a change of staff in those from `first` to
  /// `last`. If so, the change is taken into the stored runs.
  bool adopts_change(std::size_t first, std::size_t last) {
    std::vector<PeriodRun> fresh;
    for (std::size_t i = first; i < count_; ++i) {
      StateWindow start = fresh.empty() ? start_of(i) : fresh.back().end;
      if (i > last && start.distance_to(runs_[i].start) < forgotten) break;
      fresh.emplace_back(timeline_, i, std::move(start), staffing_.within);
      if (!is_met(fresh.back()) || (i == last && !are_earlier_met(first))) return false;
    }
    std::ranges::move(fresh, std::span(runs_).subspan(first).begin());
    return true;
  }

  bool try_removing(std::size_t i) {
    if (servers(i) == least_servers(i)) return false;
    --servers(i);
    if (adopts_change(i, i)) return true;
    ++servers(i);
    return false;
  }

  /// One server more in this period, for two fewer in the period after it or before it.
  bool try_exchange(std::size_t i) {
    for (const std::size_t other : {i + 1, i - 1}) {
      if (other >= count_ || servers(other) < least_servers(other) + 2) continue;
      ++servers(i);
      servers(other) -= 2;
      if (adopts_change(std::min(i, other), std::max(i, other))) return true;
      --servers(i);
      servers(other) += 2;
    }
    return false;
  }

  Timeline timeline_;
  const Staffing& staffing_;
  const std::function<void(double)>& progress_;
  std::size_t count_;
  std::vector<PeriodRun> runs_;
  /// For each period, the last whose staff its results have been seen to depend on.
  std::vector<std::size_t> reach_;
};

}  // namespace
}  // namespace detail::mmc

Schedule min_servers(const Schedule& arrival_rate, double service_rate, const Staffing& staffing,
                     const std::function<void(double)>& progress) {
  detail::check_staffing(staffing);
  detail::mmc::report_fine_targets(staffing, service_rate);
  detail::mmc::Timeline timeline({arrival_rate, service_rate, 1, unbounded, staffing.patience});
  return {arrival_rate.edges(),
          detail::mmc::RosterSearch(std::move(timeline), staffing, progress).run()};
}

}  // namespace qcore
