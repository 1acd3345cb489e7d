#include "models/mg1/lanes/arrivals.hpp"

#include <cmath>

#include "distributions/counts/compound.hpp"

namespace qcore::detail::in_lanes {
namespace {

/// Whether the kernel can sum these counts: the first is in range, and the last fall by 0.93 a
/// step.
bool suits_kernel(double mean, double scale) { return mean < 650 && scale < 13; }

/// Sets `exceed` from `mass`, which has P(A >= size) at [size].
void sum_tails(std::size_t lane, std::size_t size, Arrivals& arrivals) {
  double tail = 0;
  for (std::size_t k = size; k-- > 0;) {
    arrivals.exceed[k].lane[lane] = tail += arrivals.mass[k + 1].lane[lane];
  }
}

}  // namespace

void count_batches(LaneQueues queues, PeriodOf period, std::size_t bias, Arrivals& arrivals) {
  const std::size_t size = queues.capacity();
  const Lanes rates = queues.rates();
  const Lanes scales = queues.each([&](const Queue& queue) {
    return queue.*period ? (queue.*period)->gamma_scale().value_or(not_a_number) : 0;
  });
  const Lanes means =
      queues.each([&](const Queue& queue) { return queue.*period ? (queue.*period)->mean() : 0; });
  GammaCounts gamma{rates * (means + in_every_lane(static_cast<double>(bias)) * scales),
                    rates * scales};
  std::array<bool, lanes> by_itself{};
  for (std::size_t i = 0; i < lanes; ++i) {
    if (suits_kernel(gamma.mean.lane[i], gamma.scale.lane[i])) continue;
    by_itself[i] = true;
    gamma.mean.lane[i] = gamma.scale.lane[i] = 0;
  }
  lane_kernels().gamma_counts(gamma, size, arrivals.mass.data(), arrivals.exceed.data());
  Lanes& excess = arrivals.exceed[size];
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    if (!by_itself[i] && !std::isnan(excess.lane[i])) continue;
    const auto& [queue, rate] = queues.members[i];
    const ArrivalCounts counts = (queue->*period)->counts(rate, size, bias);
    set_lane(arrivals.mass.data(), i, size, counts.mass);
    arrivals.mass[size].lane[i] = counts.tail;
    sum_tails(i, size, arrivals);
    excess.lane[i] = counts.excess;
  }
}

void count_customers(LaneQueues queues, PeriodOf period, std::size_t bias, Arrivals& arrivals) {
  const std::size_t size = queues.capacity();
  count_batches(queues, period, bias, arrivals);
  arrivals.mass[size] = arrivals.exceed[size - 1];
  compound(queues, size, arrivals.mass);
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    if (!queues.members[i].queue->batch->is_single()) sum_tails(i, size, arrivals);
  }
}

void compound(LaneQueues queues, std::size_t size, LaneVector& weights) {
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    const BatchLaw& batch = *queues.members[i].queue->batch;
    if (batch.is_single()) continue;
    const Counts<double> customers = detail::compound<double>(
        {get_lane(weights.data(), i, size), weights[size].lane[i]}, batch, size);
    set_lane(weights.data(), i, size, customers.head);
    weights[size].lane[i] = customers.beyond;
  }
}

}  // namespace qcore::detail::in_lanes
