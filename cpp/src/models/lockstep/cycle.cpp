#include "models/lockstep/cycle.hpp"

#include <algorithm>

namespace qcore::detail::lockstep {
namespace {

// As in `Climb`, a sequence has a term for each number below the capacity, and then one for the
// rest: the time spent there, or the crossings that are lost.

/// The weights of the sum of two counts, of which the first is zero from `terms` on.
void add_counts(const Lanes* first, std::size_t terms, const Lanes* second, std::size_t size,
                LaneVector& total) {
  kernels().convolve(first, terms, second, size, total.data());
  total[size] = first[0] * second[size];
  Lanes unused{};
  kernels().spill(first + 1, second + size - terms + 1, second[size], terms - 1, unused,
                  total[size]);
}

/// Turns the time spent with each number into the crossings of each level: see `climb_from`.
class Crossings {
 public:
  explicit Crossings(Team team) : size_(team.capacity()) {
    const auto is_single = [](const Member& member) { return member.queue->batch->is_single(); };
    batched_ = !std::ranges::all_of(team.members, is_single);
    if (batched_) load_batches(team);
  }

  [[nodiscard]] bool are_batched() const { return batched_; }

  /// `dwell` is zero from `terms` up to the capacity. The result may be `dwell` itself.
  const Lanes* of(const LaneVector& dwell, std::size_t terms, LaneVector& room) const {
    if (!batched_) return dwell.data();
    add_counts(dwell.data(), terms, tails_.data(), size_, room);
    room[size_] += mean_ * dwell[size_];
    return room.data();
  }

 private:
  void load_batches(Team team) {
    const BatchLaw* batch = nullptr;
    Vector tails;
    for (std::size_t i = 0; i < lanes; ++i) {
      if (i < team.members.size() && team.members[i].queue->batch.get() != batch) {
        batch = team.members[i].queue->batch.get();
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
std::size_t count_vacations(Team team, Arrivals& away, LaneVector& vacations) {
  std::size_t terms = 1;
  for (const Member& member : team.members) terms = std::max(terms, member.queue->threshold);
  // Whole blocks of the kernel round the same way, whatever the neighbours' thresholds.
  const std::size_t solved = terms == 1 ? 1 : std::min(padded(terms), team.capacity());
  if (solved > 1) compound(team, solved, away.mass);
  std::fill_n(vacations.begin(), team.capacity(), Lanes{});
  std::ranges::fill(vacations[0].lane, 1);
  kernels().renew(away.exceed[0], away.mass.data(), vacations.data(), solved, vacations.data());
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    const Queue& queue = *team.members[i].queue;
    for (std::size_t n = queue.threshold; n < solved; ++n) vacations[n].lane[i] = 0;
    if (queue.policy == Policy::multiple) continue;
    vacations[0].lane[i] = queue.policy == Policy::single ? 1 : 0;
  }
  return terms;
}

/// The time spent idle with each number, if no queue has vacations.
constexpr LaneVector always_ready = [] {
  LaneVector dwell{};
  for (double& time : dwell[0].lane) time = 1;
  return dwell;
}();

/// The same if some have.
void dwell_away(Team team, LaneVector& dwell) {
  const std::size_t size = team.capacity();
  Arrivals away;
  count_batches(team, &Queue::vacation, 0, away);
  LaneVector vacations;
  const std::size_t terms = count_vacations(team, away, vacations);
  compound(team, size, away.exceed);
  add_counts(vacations.data(), terms, away.exceed.data(), size, dwell);
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    if (team.members[i].queue->policy != Policy::multiple) dwell[0].lane[i] += away.mass[0].lane[i];
  }
}

struct Solution {
  explicit Solution(Team team) {
    const std::size_t size = team.capacity();
    const Crossings crossings(team);
    const auto leaves = [](const Member& member) { return member.queue->policy != Policy::none; };
    const bool away = std::ranges::any_of(team.members, leaves);
    if (away) dwell_away(team, with_vacations);
    idle = away ? &with_vacations : &always_ready;
    const Lanes* const forcing = crossings.of(*idle, away ? size : 1, starts);
    count_batches(team, &Queue::service, 0, service);
    balances = {{}, forcing[size], service.mass[0]};
    if (crossings.are_batched()) compound(team, size, service.exceed);
    const Lanes* const exceed = crossings.of(service.exceed, size, service.mass);
    kernels().renew(balances.none, exceed, forcing, size - 1, starts.data());
    // No service leaves a full buffer behind, so only an idle period leads to a start with one.
    starts[size - 1] = forcing[size - 1];
    kernels().spill(starts.data(), exceed, exceed[size], size, balances.served, balances.lost);
  }

  Balances balances;
  const LaneVector* idle;  ///< the time spent idle with each number
  LaneVector with_vacations;
  Arrivals service;   ///< its `exceed` ends as the time spent with each number arrived
  LaneVector starts;  ///< services that start with n + 1 customers
};

}  // namespace

Balances balances(Team team) { return Solution(team).balances; }

Dwell dwell(Team team) {
  const Solution cycle(team);
  const std::size_t size = team.capacity();
  const Lanes* const during = cycle.service.exceed.data();
  Dwell dwell{cycle.balances,
              {cycle.idle->data(), cycle.idle->data() + size + 1},
              std::vector<Lanes>(size)};
  kernels().convolve(cycle.starts.data(), size, during, size - 1, dwell.serving.data());
  Lanes unused{};
  kernels().spill(cycle.starts.data(), during, during[size], size, unused, dwell.serving.back());
  return dwell;
}

}  // namespace qcore::detail::lockstep
