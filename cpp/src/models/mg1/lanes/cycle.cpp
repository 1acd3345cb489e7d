#include "models/mg1/lanes/cycle.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "models/mg1/lanes/setups.hpp"

namespace qcore::detail::in_lanes {
namespace {

// As in `LevelCrossings`, a sequence has a term for each number below the capacity, and then one
// for the rest: the time spent there, or the crossings that are lost.

/// The cycles that are counted at first. Values 1e-350 times smaller are then still in range.
constexpr double first_cycles = 0x1p200;
/// A lane is scaled back when it passes this, and may grow by `safe_twos` before the next look.
constexpr double ceiling = 0x1p400;
constexpr int safe_twos = 500;
/// Up to this capacity, finding the kernel's width costs more than cutting it gains.
constexpr std::size_t uncut_capacity = 80;

/// The weights of the sum of two counts, of which the first is zero from `terms` on.
void add_counts(const Lanes* first, std::size_t terms, const Lanes* second, std::size_t size,
                LaneVector& total) {
  lane_kernels().convolve(first, terms, second, size, total.data());
  total[size] = first[0] * second[size];
  Lanes unused{};
  lane_kernels().spill(first + 1, second + size - terms + 1, second[size], terms - 1, unused,
                       total[size]);
}

bool have_batches(LaneQueues queues) {
  return std::ranges::any_of(
      queues.kinds(), [](const QueueAtRate& member) { return !member.queue->batch->is_single(); });
}

bool have_vacations(LaneQueues queues) {
  return std::ranges::any_of(queues.kinds(), [](const QueueAtRate& member) {
    return member.queue->policy != Policy::none;
  });
}

/// Turns the time spent with each number into the crossings of each level: see `crossings_from`.
class Crossings {
 public:
  explicit Crossings(LaneQueues queues)
      : size_(queues.capacity()), batched_(have_batches(queues)), tails_(batched_ ? size_ : 0) {
    if (batched_) load_batches(queues);
  }

  [[nodiscard]] bool are_batched() const { return batched_; }

  /// `time_in_state` is zero from `terms` up to the capacity. The result is `time_in_state` itself
  /// or `room`.
  const Lanes* of(const LaneVector& time_in_state, std::size_t terms, LaneVector& room) const {
    if (!batched_) return time_in_state.data();
    add_counts(time_in_state.data(), terms, tails_.data(), size_, room);
    room[size_] += mean_ * time_in_state[size_];
    return room.data();
  }

 private:
  void load_batches(LaneQueues queues) {
    const BatchLaw* batch = nullptr;
    Vector tails;
    for (std::size_t i = 0; i < lanes; ++i) {
      if (i < queues.members.size() && queues.members[i].queue->batch.get() != batch) {
        batch = queues.members[i].queue->batch.get();
        tails = lumped<double>({batch->tails(size_), batch->excess(size_)}, size_);
      }
      set_lane(tails_.data(), i, size_ + 1, tails);
      mean_.lane[i] = batch->mean();
    }
  }

  std::size_t size_;
  bool batched_;
  Lanes mean_;
  LaneVector tails_;  ///< P(X > k), then E(X - capacity)^+
};

/// The expected vacations that start with n customers present, as in `Idle::of`. It returns how
/// many terms may be positive, and spoils the arrivals' masses.
std::size_t count_vacations(LaneQueues queues, Arrivals& away, LaneVector& vacations) {
  std::size_t terms = 1;
  for (const auto& [queue, rate] : queues.members) {
    if (queue->policy == Policy::multiple) terms = std::max(terms, queue->threshold);
  }
  // Whole blocks of the kernel round the same way, whatever the neighbours' thresholds.
  const std::size_t solved = terms == 1 ? 1 : std::min(padded(terms), queues.capacity());
  if (solved > 1) compound(queues, solved, away.mass);
  clear(vacations.data(), queues.capacity());
  vacations[0] = in_every_lane(first_cycles);
  lane_kernels().renew({away.exceed.data(), away.mass.data(), solved, solved}, 0, solved,
                       vacations.data());
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    const Queue& queue = *queues.members[i].queue;
    const bool repeats = queue.policy == Policy::multiple;
    for (std::size_t n = repeats ? queue.threshold : 1; n < solved; ++n) vacations[n].lane[i] = 0;
    if (repeats) continue;
    vacations[0].lane[i] = queue.policy == Policy::single ? first_cycles : 0;
  }
  return terms;
}

/// The time spent idle with each number, if some of the queues have vacations.
void time_away(LaneQueues queues, LaneVector& time_in_state) {
  const std::size_t size = queues.capacity();
  Arrivals away(size);
  count_batches(queues, &Queue::vacation, 0, away);
  LaneVector vacations(size);
  const std::size_t repeated = count_vacations(queues, away, vacations);
  const Setups setups(queues, first_cycles);
  const std::size_t terms = std::max(repeated, setups.count(vacations));
  compound(queues, size, away.exceed);
  add_counts(vacations.data(), terms, away.exceed.data(), size, time_in_state);
  setups.add_rest(time_in_state);
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    const Policy policy = queues.members[i].queue->policy;
    if (policy == Policy::none || policy == Policy::single)
      time_in_state[0].lane[i] += first_cycles * away.mass[0].lane[i];
  }
}

/// The time spent idle with each number. It returns how many terms may be positive. To save time it
/// writes only the zeros that are read: those below `wanted`, and the last two.
std::size_t time_idle(LaneQueues queues, std::size_t wanted, LaneVector& time_in_state) {
  if (have_vacations(queues)) {
    time_away(queues, time_in_state);
    return queues.capacity();
  }
  clear(time_in_state.data(), wanted);
  clear(&time_in_state[queues.capacity() - 1], 2);
  time_in_state[0] = in_every_lane(first_cycles);
  return 1;
}

/// How many terms can be solved between two looks at their size. The kernel's terms are chances, so
/// a step multiplies the sum so far by at most 1 + 1 / P(A = 0).
std::size_t safe_steps(const Lanes& none) {
  const double least = std::max(std::ranges::min(none.lane), 1e-300);
  // The binary digits of that factor, from the exponent field, since `ilogb` is a slow call.
  const int twos = 1024 - static_cast<int>(std::bit_cast<std::uint64_t>(least) >> 52);
  return std::max(static_cast<std::size_t>(safe_twos / twos) / lane_block, std::size_t{1}) *
         lane_block;
}

/// See `LaneRenewal::ratio`. A lane with no member need not be solved at all.
Lanes first_ratios(LaneQueues queues) {
  Lanes ratios = queues.each([](const Queue& queue) {
    return queue.policy == Policy::none && queue.batch->is_single() ? 0 : not_a_number;
  });
  for (std::size_t i = queues.members.size(); i < lanes; ++i) ratios.lane[i] = 1;
  return ratios;
}

struct Solution {
  /// The idle time is kept only for a caller who gives it a place.
  explicit Solution(LaneQueues queues, LaneVector* idle = nullptr)
      : size(queues.capacity()), service(size), starts(size) {
    const Crossings crossings(queues);
    force(queues, crossings, idle);
    count_batches(queues, &Queue::service, 0, service);
    balances = {{}, {}, in_every_lane(first_cycles), service.mass[0]};
    if (crossings.are_batched()) compound(queues, size, service.exceed);
    const Lanes* const exceed = crossings.of(service.exceed, size, service.mass);
    // No service leaves a full buffer behind, so only an idle period leads to a start with one.
    renew(exceed, size - 1, safe_steps(balances.none), queues);
    balances.lost = starts[size];
    lane_kernels().spill(starts.data(), exceed, exceed[size], size, balances.served, balances.lost);
  }

  /// Puts the crossings while idle in `starts`.
  void force(LaneQueues queues, const Crossings& crossings, LaneVector* idle) {
    if (idle == nullptr && !crossings.are_batched()) {
      forced = time_idle(queues, lane_block, starts);
      return;
    }
    LaneVector& time = idle != nullptr ? *idle : service.mass;
    const Lanes* const forcing = crossings.of(time, time_idle(queues, size, time), starts);
    if (forcing != starts.data()) std::copy_n(forcing, size + 1, starts.data());
  }

  void renew(const Lanes* kernel, std::size_t count, std::size_t steps, LaneQueues queues) {
    Lanes ratio = first_ratios(queues);
    LaneVector kept(size);
    width = size;
    if (size > uncut_capacity) {
      width = lane_kernels().cut(balances.none, kernel, size, kept.data());
      kernel = kept.data();
    }
    for (std::size_t n = 0; n < count; n += steps) {
      const std::size_t solved = std::min(n + steps, count);
      lane_kernels().renew({&balances.none, kernel, width, forced, &ratio}, n, solved,
                           starts.data());
      for (std::size_t i = 0; i < lanes; ++i) {
        const double last = starts[solved - 1].lane[i];
        if (last > ceiling && last < infinity) scale_back(i, solved);
      }
    }
  }

  /// Scales a lane that has grown, both ways from term n until its terms are zero.
  void scale_back(std::size_t i, std::size_t n) {
    const double factor = std::ldexp(first_cycles, -std::ilogb(starts[n - 1].lane[i]));
    const auto scale = [&](double& value) { value = value > 1e-290 / factor ? value * factor : 0; };
    for (std::size_t k = n; k > 0 && starts[k - 1].lane[i] > 0; --k) scale(starts[k - 1].lane[i]);
    for (std::size_t k = n; k < forced && starts[k].lane[i] > 0; ++k) scale(starts[k].lane[i]);
    scale(starts[size].lane[i]);
    scale(balances.cycles.lane[i]);
  }

  std::size_t size;
  std::size_t forced = size;  ///< the terms of the forcing that may be positive
  std::size_t width = 0;      ///< the terms of the kernel that count
  Balances balances;
  Arrivals service;   ///< its `exceed` ends as the time spent with each number arrived
  LaneVector starts;  ///< services that start with n + 1 customers, then those lost while idle
};

}  // namespace

Balances balances(LaneQueues queues) { return Solution(queues).balances; }

TimeInState time_in_state(LaneQueues queues) {
  const std::size_t size = queues.capacity();
  LaneVector idle(size);
  Solution cycle(queues, &idle);
  TimeInState time{cycle.balances, std::vector<Lanes>(size + 1), std::vector<Lanes>(size)};
  const Lanes unscaled = in_every_lane(1 / first_cycles);
  for (std::size_t n = 0; n <= size; ++n) time.idle[n] = idle[n] * unscaled * cycle.balances.cycles;
  const Lanes* const during = cycle.service.exceed.data();
  Lanes unused{};
  lane_kernels().spill(cycle.starts.data(), during, during[size], size, unused,
                       time.serving.back());
  // Short sequences are not cut, since the width depends on the neighbours.
  const std::size_t terms = size <= short_in_lanes ? size : std::min(padded(cycle.width), size);
  lane_kernels().convolve(during, terms, cycle.starts.data(), size - 1, time.serving.data());
  return time;
}

}  // namespace qcore::detail::in_lanes
