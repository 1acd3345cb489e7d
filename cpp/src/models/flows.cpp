#include "models/flows.hpp"

#include <algorithm>
#include <array>
#include "models/lockstep/cycle.hpp"

namespace qcore::detail {
namespace {

Queue queue_of(const FlowJob& job) {
  Queue queue = *job.queue;
  queue.rate = job.rate;
  return queue;
}

Flows unbounded_flows(const Queue& queue) {
  return {0, queue.customer_rate(), queue.load(),
          queue.rate * queue.slack() / Idle::of(queue).length(queue)};
}

Flows bounded_flows(const Queue& queue) {
  return flows_from(queue, Cycle(queue, Idle::of(queue), queue.capacity).balance(queue.capacity));
}

double nearest(double value) { return value; }
double nearest(Wide value) { return value.value(); }

/// The flows of a cycle in which these many customers are served and lost.
template <class Number>
Flows flows_of(double customer_rate, double service_mean, Number served, Number lost) {
  const Number offered = served + lost;
  const double throughput = customer_rate * nearest(served / offered);
  return {nearest(lost / offered), throughput, std::min(throughput * service_mean, 1.0),
          nearest(customer_rate / offered)};
}

/// Up to `lanes` jobs of one small capacity.
void solve_in_lanes(std::span<const FlowJob> jobs) {
  std::array<lockstep::Member, lanes> members{};
  for (std::size_t i = 0; i < jobs.size(); ++i) members[i] = {jobs[i].queue, jobs[i].rate};
  const lockstep::Balances cycles = lockstep::balances({{members.data(), jobs.size()}});
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const auto& [queue, rate, result] = jobs[i];
    *result = cycles.is_sound(i) ? flows_of(rate * queue->batch->mean(), queue->service->mean(),
                                            cycles.served.lane[i], cycles.lost.lane[i])
                                 : bounded_flows(queue_of(jobs[i]));
  }
}

}  // namespace

Flows flows_from(const Queue& queue, Balance balance) {
  return flows_of(queue.customer_rate(), queue.service->mean(), balance.served, balance.lost);
}

void exhaustive_flows(std::span<const FlowJob> jobs) {
  for (std::size_t i = 0, count = 1; i < jobs.size(); i += count) {
    const Queue& queue = *jobs[i].queue;
    count = 1;
    if (queue.capacity > most_in_lanes) {
      *jobs[i].result = (queue.is_finite() ? bounded_flows : unbounded_flows)(queue_of(jobs[i]));
      continue;
    }
    while (count < lanes && i + count < jobs.size() &&
           jobs[i + count].queue->capacity == queue.capacity) {
      ++count;
    }
    solve_in_lanes(jobs.subspan(i, count));
  }
}

void exhaustive_flows(Queue queue, std::span<const std::size_t> capacities,
                      std::span<Flows> flows) {
  if (capacities.empty()) return;
  queue.capacity = capacities.back();
  Cycle cycle(queue, Idle::of(queue), queue.capacity);
  for (std::size_t i = 0; i < capacities.size(); ++i) {
    flows[i] = flows_from(queue, cycle.balance(capacities[i]));
    if (i % 256 == 255) check_interrupt();
  }
}

}  // namespace qcore::detail
