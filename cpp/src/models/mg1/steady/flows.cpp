#include "models/mg1/steady/flows.hpp"

#include <algorithm>

#include "models/mg1/lanes/cycle.hpp"

namespace qcore::detail {
namespace {

Queue queue_of(const QueueAtRate& member) {
  Queue queue = *member.queue;
  queue.rate = member.rate;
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
double nearest(Extended value) { return value.value(); }

/// The flows, if these many customers are served and lost in that many cycles.
template <class Number>
Flows flows_of(double customer_rate, double service_mean, Number served, Number lost,
               double cycles = 1) {
  const Number offered = served + lost;
  const double throughput = customer_rate * nearest(served / offered);
  return {nearest(lost / offered), throughput, std::min(throughput * service_mean, 1.0),
          nearest(customer_rate * (cycles / offered))};
}

/// Up to `lanes` queues of one capacity.
void solve_in_lanes(std::span<const QueueAtRate> queues, Flows* flows) {
  const in_lanes::LaneQueues group{queues};
  const in_lanes::Balances all = in_lanes::balances(group);
  const Lanes customers =
      group.rates() * group.each([](const Queue& queue) { return queue.batch->mean(); });
  const Lanes service = group.each([](const Queue& queue) { return queue.service->mean(); });
  // With no branch in it, this loop is vectorised.
  for (std::size_t i = 0; i < queues.size(); ++i) {
    flows[i] = flows_of(customers.lane[i], service.lane[i], all.served.lane[i], all.lost.lane[i],
                        all.cycles.lane[i]);
  }
  for (std::size_t i = 0; i < queues.size(); ++i) {
    if (!all.is_sound(i)) flows[i] = bounded_flows(queue_of(queues[i]));
  }
}

}  // namespace

Flows flows_from(const Queue& queue, Balance balance) {
  return flows_of(queue.customer_rate(), queue.service->mean(), balance.served, balance.lost);
}

void exhaustive_flows(std::span<const QueueAtRate> queues, std::span<Flows> flows) {
  for (std::size_t i = 0, count = 1; i < queues.size(); i += count) {
    const Queue& queue = *queues[i].queue;
    count = 1;
    while (count < lanes && i + count < queues.size() &&
           queues[i + count].queue->capacity == queue.capacity) {
      ++count;
    }
    if (in_lanes::are_worth_lanes(count, queue.capacity)) {
      solve_in_lanes(queues.subspan(i, count), &flows[i]);
      continue;
    }
    for (std::size_t k = i; k < i + count; ++k) {
      flows[k] = (queue.is_finite() ? bounded_flows : unbounded_flows)(queue_of(queues[k]));
    }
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
