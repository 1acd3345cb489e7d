#include "models/mmc/trajectory.hpp"

#include <algorithm>

#include "models/common/rules.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore::detail::mmc {
namespace {

/// This bounds the memory, whatever the horizon. Times asked out of order then cost at most about
/// a fiftieth of the horizon each.
constexpr std::size_t most_checkpoints = 128;

}  // namespace

Trajectory::Checkpoint Trajectory::latest_before(Instant instant) const {
  const std::scoped_lock lock(mutex_);
  // A stride that ends at the very instant is not taken, as it would not be on the way there.
  auto found = checkpoints_.lower_bound({instant.period, instant.offset});
  if (found == checkpoints_.begin())
    return {0, number_present(timeline_->periods[0], {initial_, {1}})};
  --found;
  return {found->first.first, found->second};
}

void Trajectory::keep(const Checkpoint& checkpoint) const {
  const std::scoped_lock lock(mutex_);
  const auto kept =
      checkpoints_
          .try_emplace({checkpoint.period, checkpoint.evolution.elapsed()}, checkpoint.evolution)
          .first;
  if (checkpoints_.size() <= most_checkpoints) return;
  // The one that leaves the least gap goes, so those that stay are evenly spread.
  const auto time = [&](auto entry) {
    return timeline_->edges[entry->first.first] + entry->first.second;
  };
  auto closest = checkpoints_.begin();
  double least = infinity;
  for (auto entry = std::next(closest); std::next(entry) != checkpoints_.end(); ++entry) {
    const double gap = time(std::next(entry)) - time(std::prev(entry));
    if (entry != kept && gap < least) std::tie(closest, least) = std::pair(entry, gap);
  }
  checkpoints_.erase(closest);
}

StateWindow Trajectory::present_at(Instant instant) const {
  Checkpoint now = latest_before(instant);
  while (true) {
    const bool is_final = now.period == instant.period;
    if (now.evolution.stride(is_final ? instant.offset : timeline_->length(now.period))) {
      if (is_final) return now.evolution.state();
      now = {now.period + 1,
             number_present(timeline_->periods[now.period + 1], now.evolution.state())};
    }
    keep(now);
  }
}

StateWindow Trajectory::seen_at(Instant instant) const {
  const std::size_t capacity = timeline_->periods[instant.period].capacity();
  StateWindow seen = present_at(instant).between(0, capacity);
  const double accepted = seen.total();
  // If the system is surely full, the first to be accepted will find one place free.
  if (accepted == 0) return {std::max<std::size_t>(capacity, 1) - 1, {1}};
  report_rare_condition(accepted, "almost nobody is accepted at that time");
  seen.scale(1 / accepted);
  return seen;
}

Count Trajectory::excess_at(Instant instant, std::size_t level) const {
  std::size_t most = initial_;
  for (std::size_t i = 0; i <= instant.period && most != no_bound; ++i) {
    const Queue& queue = timeline_->periods[i];
    const bool has_begun = i < instant.period || instant.offset > 0;
    if (has_begun && queue.arrival_rate > 0) most = std::max(most, queue.capacity());
  }
  const auto weights = [self = shared_from_this(), instant, level] {
    return TailedWindow{.window = self->present_at(instant).excess(level),
                        .floor = BirthDeathEvolution::floor};
  };
  return tailed_count(
      weights,
      {0, most == no_bound ? infinity : static_cast<double>(most - std::min(most, level))});
}

Count Trajectory::number_in_system(double t) const {
  return excess_at(timeline_->instant_at(t), 0);
}

Count Trajectory::number_waiting(double t) const {
  const Instant instant = timeline_->instant_at(t);
  return excess_at(instant, timeline_->periods[instant.period].servers);
}

double Trajectory::delay_probability(double t) const {
  const Instant instant = timeline_->instant_at(t);
  const std::size_t servers = timeline_->periods[instant.period].servers;
  return std::min(seen_at(instant).between(servers, no_bound).total(), 1.0);
}

double Trajectory::service_level(double within, double t) const {
  check_within(within);
  const Instant instant = timeline_->instant_at(t);
  const std::size_t capacity = timeline_->periods[instant.period].capacity();
  Cohort cohort(*timeline_, instant, present_at(instant).between(0, capacity),
                timeline_->patience.rate);
  cohort.advance(within);
  return std::min(cohort.served(), 1.0);
}

Time Trajectory::waiting_time(double t, WaitOf whom) const {
  return wait_at(shared_from_this(), timeline_->instant_at(t), whom);
}

}  // namespace qcore::detail::mmc
