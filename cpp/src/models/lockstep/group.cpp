#include "models/lockstep/group.hpp"

#include <algorithm>
#include <stdexcept>

#include "models/lockstep/cycle.hpp"
#include "models/lockstep/passage.hpp"

namespace qcore::detail {

struct Seat {
  class Group;

  const Group* group;
  std::size_t lane;
};

class Seat::Group {
 public:
  /// Whether this queue can join.
  [[nodiscard]] bool admits(const Queue& queue) const {
    return count_ == 0 || (count_ < lanes && queue.capacity == queues_[0].capacity &&
                           finite_orders(queue) == finite_orders(queues_[0]));
  }

  const Seat& add(Queue queue) {
    queues_[count_] = std::move(queue);
    members_[count_] = {&queues_[count_], queues_[count_].rate};
    seats_[count_] = {this, count_};
    return seats_[count_++];
  }

  [[nodiscard]] const lockstep::Dwell& dwell() const {
    return dwell_.get([&] { return lockstep::dwell(team()); });
  }

  [[nodiscard]] const std::vector<Lanes>& increments(Clock clock, std::size_t order) const {
    return increments_.get({clock, order},
                           [&] { return lockstep::passage_increments(team(), clock, order); });
  }

 private:
  /// Members agree on this, so a moment that one may ask for exists for all.
  static double finite_orders(const Queue& queue) {
    return std::min<double>(std::ceil(queue.service->tail_index()) - 1,
                            lockstep::highest_passage_order);
  }

  [[nodiscard]] lockstep::Team team() const { return {{members_.data(), count_}}; }

  std::size_t count_ = 0;
  std::array<Queue, lanes> queues_{};
  std::array<lockstep::Member, lanes> members_{};
  std::array<Seat, lanes> seats_{};
  Lazy<lockstep::Dwell> dwell_;
  Cache<std::pair<Clock, std::size_t>, std::vector<Lanes>> increments_;
};

namespace lockstep {
namespace {

using Group = Seat::Group;

bool suits_lanes(const Queue& queue) {
  return queue.capacity <= most_in_lanes && !queue.is_limited() && queue.rate > 0 &&
         queue.service->mean() > 0 && is_stable(queue);
}

/// The model's queue, if it suits the lanes. A refusal is left for when the model is asked.
std::optional<Queue> suitable_queue(const MG1& model) {
  try {
    Queue queue = queue_of(model.parameters());
    if (suits_lanes(queue)) return queue;
  } catch (const std::invalid_argument&) {  // NOLINT(bugprone-empty-catch)
  }
  return {};
}

/// `read(group, lane)` for the queue's seat.
template <class Read>
auto from_seat(const Queue& queue, const Read& read) -> decltype(read(Group(), 0)) {
  if (queue.seat) return read(*queue.seat->group, queue.seat->lane);
  if (!suits_lanes(queue)) return {};
  Group alone;
  alone.add(queue);
  return read(alone, 0);
}

}  // namespace

void seat_together(std::span<MG1> models) {
  std::shared_ptr<Group> group;
  for (MG1& model : models) {
    std::optional<Queue> queue = suitable_queue(model);
    if (!queue) continue;
    if (!group || !group->admits(*queue)) group = std::make_shared<Group>();
    Access::seat(model) = {group, &group->add(std::move(*queue))};
  }
}

std::optional<Balance> balance(const Queue& queue) {
  return from_seat(queue, [](const Group& group, std::size_t i) -> std::optional<Balance> {
    const Balances& all = group.dwell().balances;
    if (!all.is_sound(i)) return {};
    return Balance{all.served.lane[i], all.lost.lane[i]};
  });
}

std::optional<Vector> dwell(const Queue& queue, Counted counted) {
  return from_seat(queue, [&](const Group& group, std::size_t i) -> std::optional<Vector> {
    const Dwell& all = group.dwell();
    if (!all.balances.is_sound(i)) return {};
    Vector time = get_lane(all.idle.data(), i, all.idle.size());
    const std::size_t shift = counted == Counted::in_system ? 1 : 0;
    for (std::size_t n = 0; n < all.serving.size(); ++n) time[n + shift] += all.serving[n].lane[i];
    return time;
  });
}

std::optional<double> mean_wait(const Queue& queue) {
  return from_seat(queue, [&](const Group& group, std::size_t i) -> std::optional<double> {
    const Dwell& all = group.dwell();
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
  if (order > highest_passage_order) return {};
  return from_seat(queue, [&](const Group& group, std::size_t i) -> Result {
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

}  // namespace lockstep
}  // namespace qcore::detail
