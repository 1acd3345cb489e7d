#include "models/lockstep/arrivals.hpp"

#include <cmath>

#include "models/compound.hpp"

namespace qcore::detail::lockstep {
namespace {

/// Whether the kernel can sum these counts: the first is in range, and the last fall fast enough.
bool suits_kernel(const Panjer<double>& law) { return law.log_none > -650 && law.a < 0.93; }

/// Sets `exceed` from `mass`, which has P(A >= size) at [size].
void sum_tails(std::size_t lane, std::size_t size, Arrivals& arrivals) {
  double tail = 0;
  for (std::size_t k = size; k-- > 0;) {
    arrivals.exceed[k].lane[lane] = tail += arrivals.mass[k + 1].lane[lane];
  }
}

}  // namespace

void count_batches(Team team, PeriodOf period, std::size_t bias, Arrivals& arrivals) {
  const std::size_t size = team.capacity();
  Lanes a{};
  Lanes first{};
  Lanes& none = arrivals.mass[0] = {};
  std::array<bool, lanes> by_itself{};
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    const auto& [queue, rate] = team.members[i];
    if (!(queue->*period)) continue;
    const std::optional<Panjer<double>> law = (queue->*period)->panjer(rate, bias);
    by_itself[i] = !law || !suits_kernel(*law);
    if (by_itself[i]) continue;
    none.lane[i] = law->log_none;
    a.lane[i] = law->a;
    first.lane[i] = law->first;
  }
  Lanes& excess = arrivals.exceed[size];
  kernels().exp(&none.lane[0], lanes);
  kernels().panjer_counts(a, first, size, arrivals.mass.data(), arrivals.exceed.data(), excess);
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    if (!by_itself[i] && !std::isnan(excess.lane[i])) continue;
    const auto& [queue, rate] = team.members[i];
    const ArrivalCounts counts = (queue->*period)->counts(rate, size, bias);
    set_lane(arrivals.mass.data(), i, size, counts.mass);
    arrivals.mass[size].lane[i] = counts.tail;
    sum_tails(i, size, arrivals);
    excess.lane[i] = counts.excess;
  }
}

void count_customers(Team team, PeriodOf period, std::size_t bias, Arrivals& arrivals) {
  const std::size_t size = team.capacity();
  count_batches(team, period, bias, arrivals);
  arrivals.mass[size] = arrivals.exceed[size - 1];
  compound(team, size, arrivals.mass);
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    if (!team.members[i].queue->batch->is_single()) sum_tails(i, size, arrivals);
  }
}

void compound(Team team, std::size_t size, LaneVector& weights) {
  for (std::size_t i = 0; i < team.members.size(); ++i) {
    const BatchLaw& batch = *team.members[i].queue->batch;
    if (batch.is_single()) continue;
    const Counts<double> customers = detail::compound<double>(
        {get_lane(weights.data(), i, size), weights[size].lane[i]}, batch, size);
    set_lane(weights.data(), i, size, customers.head);
    weights[size].lane[i] = customers.beyond;
  }
}

}  // namespace qcore::detail::lockstep
