#include "models/mg1/lanes/passage.hpp"

#include <algorithm>
#include <memory>

namespace qcore::detail::in_lanes {
namespace {

using Moments = std::array<Lanes, highest_passage_order + 1>;

/// E[S^j] / j! for a service S.
Moments service_moments(LaneQueues queues, Clock clock, std::size_t order) {
  Moments moments{};
  for (std::size_t i = 0; i < queues.members.size(); ++i) {
    const InputLaw& service = *queues.members[i].queue->service;
    const bool as_before = i > 0 && &service == queues.members[i - 1].queue->service.get();
    for (std::size_t j = 1; j <= order; ++j) {
      const auto own = [&] {
        const Extended raw =
            clock == Clock::time ? service.moment(j) / power(Extended(service.mean()), j) : 1;
        return (raw / factorial(j)).value();
      };
      moments[j].lane[i] = as_before ? moments[j].lane[i - 1] : own();
    }
  }
  return moments;
}

/// Adds `weight` times the expectation of `later` after one service. Both run from the full buffer
/// down, and what would overflow it finds later[0].
void add_expected(const Lanes& weight, const Arrivals& service, const LaneVector& later,
                  std::size_t size, LaneVector& forcing) {
  LaneVector inside;
  lane_kernels().convolve(service.mass.data(), size, later.data(), size, inside.data());
  for (std::size_t r = 0; r < size; ++r) {
    forcing[r] += weight * (inside[r] + later[0] * service.exceed[r]);
  }
}

/// By order, from 0.
struct Workspace {
  std::array<Arrivals, highest_passage_order> services;   ///< weighted by that power of the time
  std::array<LaneVector, highest_passage_order> moments;  ///< from capacity - 1 customers down
};

}  // namespace

std::vector<Lanes> passage_increments(LaneQueues queues, Clock clock, std::size_t order) {
  const std::size_t size = queues.capacity();
  const Moments service = service_moments(queues, clock, order);
  const std::unique_ptr<Workspace> work(new Workspace);  // not zeroed, and too large for a stack
  const auto bias = [&](std::size_t j) { return clock == Clock::time ? j : 0; };
  for (std::size_t j = 0; j <= bias(order - 1); ++j) {
    count_customers(queues, &Queue::service, j, work->services[j]);
  }
  const Arrivals& plain = work->services[0];
  std::vector<Lanes> increments(order * size);
  for (std::size_t m = 1; m <= order; ++m) {
    LaneVector steps;
    std::fill_n(steps.data(), size, service[m]);
    for (std::size_t j = 1; j < m; ++j) {
      add_expected(service[j], work->services[bias(j)], work->moments[m - j], size, steps);
    }
    // A start with a full buffer loses all its arrivals, so its increment is its forcing.
    lane_kernels().renew({plain.mass.data(), plain.exceed.data(), size, size}, 0, size - 1,
                         &steps[1]);
    Lanes running{};
    for (std::size_t r = size; r-- > 0;) {
      increments[m * size - 1 - r] = steps[r];
      if (m < order) work->moments[m][r] = running;
      running += steps[r];
    }
  }
  return increments;
}

}  // namespace qcore::detail::in_lanes
