#include "models/mg1/lanes/setups.hpp"

namespace qcore::detail::in_lanes {

Setups::Setups(LaneQueues queues, double cycles) : queues_(queues), cycles_(cycles) {
  const Queue* last = nullptr;
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    const Queue& queue = *queues.members[i].queue;
    if (queue.policy != Policy::setup) continue;
    if (last == nullptr || last->batch != queue.batch || last->threshold != queue.threshold) {
      tables_.reserve(lanes);  // so that none moves
      Tables& made = tables_.emplace_back(Tables{Idle::of(queue), {}});
      made.starts = made.idle.absences(queue, queue.capacity);
      last = &queue;
    }
    of_lane_[i] = &tables_.back();
  }
}

std::size_t Setups::count(LaneVector& absences) const {
  std::size_t terms = 1;
  for (std::size_t i = 0; i < lanes; ++i) {
    if (of_lane_[i] == nullptr) continue;
    const Vector& starts = of_lane_[i]->starts.head;
    for (std::size_t n = 0; n < starts.size(); ++n) absences[n].lane[i] = cycles_ * starts[n];
    terms = std::max(terms, starts.size());
  }
  return terms;
}

void Setups::add_rest(LaneVector& time_in_state) const {
  for (std::size_t i = 0; i < lanes; ++i) {
    if (of_lane_[i] == nullptr) continue;
    const auto& [idle, starts] = *of_lane_[i];
    const auto& [queue, rate] = queues_.members[i];
    for (std::size_t n = 0; n < idle.off.size(); ++n) {
      time_in_state[n].lane[i] += cycles_ * idle.off[n];
    }
    time_in_state[queue->capacity].lane[i] +=
        cycles_ * starts.beyond * rate * queue->vacation->mean();
  }
}

}  // namespace qcore::detail::in_lanes
