#include "models/mg1/lanes/group.hpp"

#include <algorithm>

#include "models/mg1/lanes/cycle.hpp"
#include "models/mg1/lanes/passage.hpp"

namespace qcore::detail {

struct GroupLane {
  const LaneGroup* group;
  std::size_t lane;
};

class LaneGroup {
 public:
  /// Whether this queue can join.
  [[nodiscard]] bool admits(const Queue& queue) const {
    return count_ == 0 || (count_ < lanes && queue.capacity == queues_[0].capacity &&
                           finite_orders(queue) == finite_orders(queues_[0]));
  }

  const GroupLane& add(Queue queue) {
    queues_[count_] = std::move(queue);
    members_[count_] = {&queues_[count_], queues_[count_].rate};
    places_[count_] = {this, count_};
    return places_[count_++];
  }

  [[nodiscard]] std::size_t size() const { return count_; }

  [[nodiscard]] const in_lanes::TimeInState& time_in_state() const {
    return time_in_state_.get([&] { return in_lanes::time_in_state(queues()); });
  }

  [[nodiscard]] const std::vector<Lanes>& increments(Clock clock, std::size_t order) const {
    return increments_.get({clock, order},
                           [&] { return in_lanes::passage_increments(queues(), clock, order); });
  }

 private:
  /// Members agree on this, so a moment that one may ask for exists for all.
  static double finite_orders(const Queue& queue) {
    return std::min<double>(std::ceil(queue.service->tail_index()) - 1,
                            in_lanes::highest_passage_order);
  }

  [[nodiscard]] in_lanes::LaneQueues queues() const { return {{members_.data(), count_}}; }

  std::size_t count_ = 0;
  std::array<Queue, lanes> queues_{};
  std::array<QueueAtRate, lanes> members_{};
  std::array<GroupLane, lanes> places_{};
  Lazy<in_lanes::TimeInState> time_in_state_;
  Cache<std::pair<Clock, std::size_t>, std::vector<Lanes>> increments_;
};

namespace in_lanes {
namespace {

bool suits_lanes(const Queue& queue) {
  return are_worth_lanes(lanes, queue.capacity) && queue.service->mean() > 0 &&
         is_stable_and_exhaustive(queue);
}

/// `read(group, lane)` for the queue's lane.
template <class Read>
auto from_lane(const Queue& queue, const Read& read) -> decltype(read(LaneGroup(), 0)) {
  const std::size_t count = queue.group_lane ? queue.group_lane->group->size() : 1;
  if (!are_worth_lanes(count, queue.capacity)) return {};
  if (queue.group_lane) return read(*queue.group_lane->group, queue.group_lane->lane);
  if (!suits_lanes(queue)) return {};
  LaneGroup alone;
  alone.add(queue);
  return read(alone, 0);
}

}  // namespace

std::shared_ptr<const GroupLane> Grouping::add(Queue queue) {
  if (!suits_lanes(queue)) return nullptr;
  if (!group_ || !group_->admits(queue)) group_ = std::make_shared<LaneGroup>();
  return {group_, &group_->add(std::move(queue))};
}

std::optional<Balance> balance(const Queue& queue) {
  return from_lane(queue, [](const LaneGroup& group, std::size_t i) -> std::optional<Balance> {
    const Balances& all = group.time_in_state().balances;
    const Extended cycles = all.cycles.lane[i];
    if (!all.is_sound(i) || cycles.is_zero()) return {};
    return Balance{all.served.lane[i] / cycles, all.lost.lane[i] / cycles};
  });
}

std::optional<Vector> time_in_state(const Queue& queue, Counted counted) {
  return from_lane(queue, [&](const LaneGroup& group, std::size_t i) -> std::optional<Vector> {
    const TimeInState& all = group.time_in_state();
    if (!all.balances.is_sound(i)) return {};
    Vector time = get_lane(all.idle.data(), i, all.idle.size());
    const std::size_t shift = counted == Counted::in_system ? 1 : 0;
    for (std::size_t n = 0; n < all.serving.size(); ++n) time[n + shift] += all.serving[n].lane[i];
    return time;
  });
}

std::optional<double> mean_wait(const Queue& queue) {
  return from_lane(queue, [&](const LaneGroup& group, std::size_t i) -> std::optional<double> {
    const TimeInState& all = group.time_in_state();
    if (!all.balances.is_sound(i)) return {};
    double waited = static_cast<double>(queue.capacity) * all.idle.back().lane[i];
    for (std::size_t n = 1; n < queue.capacity; ++n) {
      waited += static_cast<double>(n) * (all.idle[n].lane[i] + all.serving[n].lane[i]);
    }
    return waited / all.balances.served.lane[i] / queue.rate;
  });
}

std::optional<std::vector<Vector>> passage_increments(const Queue& queue, Clock clock,
                                                      std::size_t order) {
  using Result = std::optional<std::vector<Vector>>;
  if (order > highest_passage_order || queue.capacity > short_in_lanes) return {};
  return from_lane(queue, [&](const LaneGroup& group, std::size_t i) -> Result {
    const std::vector<Lanes>& all = group.increments(clock, order);
    std::vector<Vector> own(order);
    for (std::size_t m = 0; m < order; ++m) {
      own[m] = get_lane(&all[m * queue.capacity], i, queue.capacity);
      // The first step is the last to be solved, so an overflow anywhere reaches it.
      if (!(own[m].front() < 1e290)) return {};
    }
    return own;
  });
}

}  // namespace in_lanes
}  // namespace qcore::detail
