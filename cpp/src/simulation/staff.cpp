#include "simulation/staff.hpp"

#include "models/common/station_rules.hpp"
#include "simulation/random.hpp"

namespace qcore::detail::simulation {
namespace {

/// A mean that is a whole number of servers but for the rounding of its integral wants no more.
constexpr double average_rounding = 1e-9;

Scheduled fixed_part(const Servers& servers) {
  if (const Autoscaler* autoscaler = servers.autoscaler()) return autoscaler->minimum;
  return servers.count() != nullptr ? Scheduled(*servers.count()) : Scheduled(*servers.schedule());
}

}  // namespace

double Clock::length(double time) const { return in_ticks(time, ticks_per_unit); }

Steps::Steps(const Scheduled& given, const Clock& clock, double closing) {
  const auto& schedule = given.schedule();
  values_.push_back(as_size(schedule ? schedule->values()[0] : given.at(0)));
  for (std::size_t i = 1; schedule && i < schedule->values().size(); ++i) {
    if (schedule->edges()[i] >= closing) break;
    ends_.push_back(clock.instant(schedule->edges()[i]));
    values_.push_back(as_size(schedule->values()[i]));
  }
  ends_.push_back(infinity);
}

Staff::Staff(const Servers& servers, const Clock& clock, double closing)
    : steps_(fixed_part(servers), clock, closing) {
  if (servers.autoscaler() == nullptr) return;
  autoscaler_ = *servers.autoscaler();
  autoscaler_->interval = clock.length(autoscaler_->interval);
  autoscaler_->setup = clock.length(autoscaler_->setup);
}

void Staff::start(double now, const Level& present) {
  steps_.rewind();
  steps_.move_to(now);
  on_duty_ = steps_.value();
  starting_ = 0;
  setups_.clear();
  first_ = now;
  decisions_ = 0;
  area_ = present.area(now);
}

double Staff::next_decision() const { return first_ + (decisions_ + 1) * autoscaler_->interval; }

double Staff::next_change() const {
  if (!autoscaler_) return steps_.next_change();
  return std::min(next_decision(), setups_.empty() ? infinity : setups_.front().ready);
}

void Staff::change(double now, const Level& present) {
  if (!autoscaler_) {
    steps_.move_to(now);
    on_duty_ = steps_.value();
  } else if (!setups_.empty() && setups_.front().ready <= now) {
    on_duty_ += setups_.front().count;
    starting_ -= setups_.front().count;
    setups_.pop_front();
  } else {
    scale(now, present);
  }
}

void Staff::scale(double now, const Level& present) {
  ++decisions_;
  const double area = present.area(now);
  const double needed =
      (area - std::exchange(area_, area)) / autoscaler_->interval / autoscaler_->target;
  const double most = std::min<double>(autoscaler_->maximum.value(), max_balanced_servers);
  const auto wanted = static_cast<std::size_t>(
      std::clamp(std::ceil(needed * (1 - average_rounding)), autoscaler_->minimum.value(), most));
  if (wanted > paid()) {
    setups_.push_back({now + autoscaler_->setup, wanted - paid()});
    starting_ += setups_.back().count;
  }
  while (paid() > wanted && !setups_.empty()) {
    const std::size_t cancelled = std::min(setups_.back().count, paid() - wanted);
    starting_ -= cancelled;
    setups_.back().count -= cancelled;
    if (setups_.back().count == 0) setups_.pop_back();
  }
  on_duty_ = std::min(on_duty_, wanted);
}

}  // namespace qcore::detail::simulation
