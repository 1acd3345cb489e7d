// A roster from the exact queue over time. One pass gives each period, in turn, the fewest servers
// that meet its targets and keep those of the periods before it. A local search then takes away
// servers, alone or two for one that a neighbour gains, until no period can lose one.

#include <algorithm>
#include <span>

#include "models/mmc/days.hpp"
#include "models/mmc/periods.hpp"
#include "models/mmc/staffing.hpp"
#include "qcore/errors.hpp"
#include "qcore/threads.hpp"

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
  /// The timeline's servers are the first guess.
  RosterSearch(const Timeline& timeline, const Busyness::Rule& rule, const Staffing& staffing,
               std::function<void(double)> progress)
      : rule_(rule),
        staffing_(staffing),
        progress_(std::move(progress)),
        count_(timeline.open),
        reach_(count_) {
    for (const Factor factor : rule) days_.push_back(timeline.scaled(factor.value));
  }

  /// The servers of each period before closing time.
  std::vector<std::size_t> run() {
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
    std::vector<std::size_t> roster(count_);
    for (std::size_t i = 0; i < count_; ++i) roster[i] = servers(i);
    return roster;
  }

 private:
  /// One period on each kind of day.
  using Runs = std::vector<std::optional<PeriodRun>>;

  std::size_t servers(std::size_t i) const { return days_[0].periods[i].servers; }
  void set_servers(std::size_t i, std::size_t count) {
    for (Timeline& day : days_) day.set_servers(i, count);
  }

  /// The first period must have room for those present at its start.
  std::size_t least_servers(std::size_t i) const {
    const double beyond_room = staffing_.initial.value() - staffing_.waiting_room.value();
    return i == 0 && beyond_room > 0 ? static_cast<std::size_t>(beyond_room) : 0;
  }

  void report(double from, double to, std::size_t i) const {
    if (!progress_) return;
    progress_(from + (to - from) * static_cast<double>(i + 1) / static_cast<double>(count_));
  }

  /// Period i, after these runs of the one before.
  Runs runs_of(std::size_t i, const Runs* before) const {
    Runs runs(days_.size());
    const StateWindow initial{static_cast<std::size_t>(staffing_.initial.value()), {1}};
    parallel_for(days_.size(), [&](std::size_t k) {
      runs[k].emplace(days_[k], i, before != nullptr ? (*before)[k].value().end : initial,
                      staffing_.within);
    });
    return runs;
  }
  const Runs* stored_before(std::size_t i) const { return i > 0 ? &runs_[i - 1] : nullptr; }

  bool is_met(std::size_t i, const Runs& runs) {
    if (std::ranges::all_of(days_,
                            [&](const Timeline& day) { return day.periods[i].arrival_rate == 0; }))
      return true;
    std::vector<WeightedSummary> parts(days_.size());
    std::vector<std::size_t> reaches(days_.size());
    parallel_for(days_.size(), [&](std::size_t k) {
      const PeriodResults results = results_of(
          days_[k], runs[k].value(), staffing_.mean_waiting_time || staffing_.abandonment);
      parts[k] = {results.summary, rule_[k].weight, rule_[k].weight * rule_[k].value};
      reaches[k] = results.reach;
    });
    reach_[i] = std::max(reach_[i], std::ranges::max(reaches));
    return meets(parts.size() == 1 ? parts[0].summary : pooled(parts), staffing_);
  }

  /// Whether the periods before this one, whose callers may wait into it, meet their targets.
  bool are_earlier_met(std::size_t i) {
    for (std::size_t j = i; j-- > 0;) {
      if (reach_[j] >= i && !is_met(j, runs_[j])) return false;
    }
    return true;
  }

  void staff_in_turn(std::size_t i) {
    Runs best;
    const auto enough = [&](std::size_t count) {
      set_servers(i, count);
      Runs runs = runs_of(i, stored_before(i));
      if (!is_met(i, runs) || !are_earlier_met(i)) return false;
      best = std::move(runs);
      return true;
    };
    set_servers(i, least_enough(enough, least_servers(i), servers(i)));
    runs_.push_back(std::move(best));
  }

  bool is_forgotten(const Runs& fresh, const Runs& stored) const {
    double distance = 0;
    for (std::size_t k = 0; k < days_.size(); ++k)
      distance += rule_[k].weight * fresh[k].value().end.distance_to(stored[k].value().end);
    return distance < forgotten;
  }

  /// Whether every period meets its targets, after a change of staff in those from `first` to
  /// `last`. If so, the change is taken into the stored runs.
  bool adopts_change(std::size_t first, std::size_t last) {
    std::vector<Runs> fresh;
    for (std::size_t i = first; i < count_; ++i) {
      if (i > last && is_forgotten(fresh.back(), runs_[i - 1])) break;
      fresh.push_back(runs_of(i, fresh.empty() ? stored_before(i) : &fresh.back()));
      if (!is_met(i, fresh.back()) || (i == last && !are_earlier_met(first))) return false;
    }
    std::ranges::move(fresh, std::span(runs_).subspan(first).begin());
    return true;
  }

  bool try_removing(std::size_t i) {
    if (servers(i) == least_servers(i)) return false;
    set_servers(i, servers(i) - 1);
    if (adopts_change(i, i)) return true;
    set_servers(i, servers(i) + 1);
    return false;
  }

  /// One server more in this period, for two fewer in the period after it or before it.
  bool try_exchange(std::size_t i) {
    for (const std::size_t other : {i + 1, i - 1}) {
      if (other >= count_ || servers(other) < least_servers(other) + 2) continue;
      set_servers(i, servers(i) + 1);
      set_servers(other, servers(other) - 2);
      if (adopts_change(std::min(i, other), std::max(i, other))) return true;
      set_servers(i, servers(i) - 1);
      set_servers(other, servers(other) + 2);
    }
    return false;
  }

  const Busyness::Rule& rule_;
  std::vector<Timeline> days_;
  const Staffing& staffing_;
  std::function<void(double)> progress_;
  std::size_t count_;
  std::vector<Runs> runs_;
  /// For each period, the last whose staff its results have been seen to depend on.
  std::vector<std::size_t> reach_;
};

/// The timeline with the servers that each period would need in its steady state.
Timeline first_guess(const MMcParameters& day, const Staffing& staffing) {
  Timeline timeline(day);
  const double room = staffing.waiting_room.value();
  const double factor =
      staffing.busyness ? staffing.busyness->mean() + staffing.busyness->std() / 2 : 1;
  for (Queue& queue : timeline.periods) {
    report_fine_targets(staffing, queue.service_rate);
    queue.room = room < infinity ? static_cast<std::size_t>(room) : no_bound;
    const double rate = factor * queue.arrival_rate;
    min_servers({&rate, 1}, {&queue.service_rate, 1}, staffing, {&queue.servers, 1});
    // One server in a break keeps the waits of the callers before it finite.
    queue.servers = std::max<std::size_t>(queue.servers, 1);
  }
  timeline.close([](const Queue& /*queue*/) { return true; });
  return timeline;
}

/// With busyness, a roster from the smallest rule shows which rule is needed, and is searched
/// again.
Schedule roster(const MMcParameters& day, const Staffing& staffing,
                const std::function<void(double)>& progress) {
  check_staffing(staffing);
  if (staffing.done_within || staffing.mean_sojourn_time) {
    throw NotImplementedError(
        "a roster has no target for the sojourn: give one for the wait, or give Station(service) "
        "to "
        "simulate one number of servers");
  }
  const Busyness busyness(staffing.busyness);
  Timeline timeline = first_guess(day, staffing);
  const auto search = [&](std::size_t level, double from, double to) {
    const auto advance = [&, from, to](double done) {
      if (progress) progress(from + (to - from) * done);
    };
    const std::vector<std::size_t> found =
        RosterSearch(timeline, busyness.rule(level), staffing, advance).run();
    for (std::size_t i = 0; i < found.size(); ++i) timeline.set_servers(i, found[i]);
  };
  search(0, 0, staffing.busyness ? 0.25 : 1);
  if (staffing.busyness) {
    const auto initial = static_cast<std::size_t>(staffing.initial.value());
    const std::size_t level =
        summaries_over_days(timeline, busyness, initial, staffing.within, {}).second;
    if (level > 0) search(level, 0.25, 1);
  }
  Vector servers(timeline.periods.size());
  for (std::size_t i = 0; i < timeline.open; ++i)
    servers[i] = static_cast<double>(timeline.periods[i].servers);
  return {timeline.edges, servers};
}

}  // namespace
}  // namespace detail::mmc

Schedule min_servers(const Schedule& arrival_rate, double service_rate, const Staffing& staffing,
                     const std::function<void(double)>& progress) {
  return detail::mmc::roster({arrival_rate, service_rate, 1, unbounded, staffing.patience},
                             staffing, progress);
}

Schedule min_servers(const Schedule& arrival_rate, const Schedule& service_rate,
                     const Staffing& staffing, const std::function<void(double)>& progress) {
  return detail::mmc::roster({.arrival_rate = arrival_rate,
                              .servers = 1,
                              .patience = staffing.patience,
                              .service_rates = service_rate},
                             staffing, progress);
}

}  // namespace qcore
