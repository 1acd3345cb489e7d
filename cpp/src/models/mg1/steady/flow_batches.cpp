#include "models/mg1/steady/flow_batches.hpp"

#include <algorithm>
#include <array>

#include "models/mg1/lanes/group.hpp"
#include "models/mg1/limited/limited.hpp"
#include "models/mg1/steady/flows.hpp"
#include "qcore/threads.hpp"

namespace qcore {
namespace detail {
namespace {

/// Models solved together. Sorting them by capacity fills the vector lanes.
constexpr std::size_t batch_size = 256;

bool is_plain(const MG1Parameters& parameters, const Queue& queue) {
  return parameters.arrival_rate > 0 && is_stable_and_exhaustive(queue);
}

/// The flows of a queue that is not plain.
Flows special_flows(const MG1Parameters& parameters, const Queue& queue) {
  if (!is_stable(queue)) {
    if (parameters.on_unstable == OnUnstable::raise) refuse_unstable(queue);
    return {not_a_number, not_a_number, not_a_number, not_a_number};
  }
  if (parameters.arrival_rate > 0) return limited::flows(queue);
  // With no arrivals, the loss is its limit in light traffic: what one batch cannot fit.
  return {queue.is_finite() ? queue.batch->excess(queue.capacity) / queue.batch->mean() : 0, 0, 0,
          0};
}

}  // namespace

Flows solve_flows(const MG1Parameters& parameters, const Queue& queue) {
  if (!is_plain(parameters, queue)) return special_flows(parameters, queue);
  if (queue.group_lane) {
    if (const std::optional<Balance> found = in_lanes::balance(queue))
      return flows_from(queue, *found);
  }
  Flows flows{};
  exhaustive_flows(std::array{QueueAtRate{&queue, queue.rate}}, {&flows, 1});
  return flows;
}

Flows solve_flows(const MG1Parameters& parameters) {
  return solve_flows(parameters, queue_of(parameters));
}

void solve_flows(std::span<const MG1Parameters> models, std::span<Flows> flows) {
  std::vector<Queue> queues;
  std::vector<QueueAtRate> plain;
  queues.reserve(models.size());
  plain.reserve(models.size());
  for (std::size_t i = 0; i < models.size(); ++i) {
    const Queue& queue = queues.emplace_back(queue_of(models[i]));
    if (is_plain(models[i], queue)) {
      plain.push_back({&queue, queue.rate});
    } else {
      flows[i] = special_flows(models[i], queue);
    }
  }
  const auto capacity = [](const QueueAtRate& member) { return member.queue->capacity; };
  if (!std::ranges::is_sorted(plain, {}, capacity)) std::ranges::sort(plain, {}, capacity);
  std::vector<Flows> solved(plain.size());
  exhaustive_flows(plain, solved);
  for (std::size_t k = 0; k < plain.size(); ++k) {
    flows[static_cast<std::size_t>(plain[k].queue - queues.data())] = solved[k];
  }
}

void solve_rates(MG1Parameters parameters, std::span<const double> rates, std::span<Flows> flows) {
  const auto [least, greatest] = std::ranges::minmax(rates);
  parameters.arrival_rate = greatest;
  // What is stable at the greatest rate is so at all of them.
  const Queue busiest = queue_of(parameters);
  if (least == 0 || !is_plain(parameters, busiest)) {
    std::vector<MG1Parameters> models;
    for (const double rate : rates) {
      parameters.arrival_rate = rate;
      models.push_back(parameters);
    }
    return solve_flows(models, flows);
  }
  std::vector<QueueAtRate> queues(rates.size());
  for (std::size_t i = 0; i < rates.size(); ++i) queues[i] = {&busiest, rates[i]};
  exhaustive_flows(queues, flows);
}

void solve_capacities(MG1Parameters parameters, std::span<const double> capacities,
                      std::span<Flows> flows) {
  parameters.capacity = capacities.front();
  const Queue queue = queue_of(parameters);
  std::vector<std::size_t> shared;
  for (const double capacity : capacities) {
    if (capacity < infinity && is_plain(parameters, queue))
      shared.push_back(static_cast<std::size_t>(capacity));
  }
  exhaustive_flows(queue, shared, flows);
  parallel_for(capacities.size() - shared.size(), [&](std::size_t k) {
    MG1Parameters own = parameters;
    own.capacity = capacities[shared.size() + k];
    flows[shared.size() + k] = solve_flows(own);
  });
}

}  // namespace detail

std::vector<Flows> flows(std::span<const MG1> queues) {
  using detail::batch_size;
  std::vector<Flows> all(queues.size());
  parallel_for((queues.size() + batch_size - 1) / batch_size, [&](std::size_t k) {
    const std::size_t from = k * batch_size;
    const std::size_t count = std::min(batch_size, queues.size() - from);
    std::vector<MG1Parameters> models;
    models.reserve(count);
    for (const MG1& queue : queues.subspan(from, count)) models.push_back(queue.parameters());
    detail::solve_flows(models, std::span(all).subspan(from, count));
  });
  return all;
}

}  // namespace qcore
