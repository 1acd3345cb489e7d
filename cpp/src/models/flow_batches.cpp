#include "models/flow_batches.hpp"

#include <algorithm>
#include <array>

#include "models/flows.hpp"
#include "models/limited/limited.hpp"
#include "models/lockstep/group.hpp"
#include "qcore/threads.hpp"

namespace qcore {
namespace detail {
namespace {

/// Models solved together. Sorting them by capacity fills the vector lanes.
constexpr std::size_t batch_size = 256;

bool is_plain(const MG1Parameters& parameters, const Queue& queue) {
  return parameters.arrival_rate > 0 && !queue.is_limited() && is_stable(queue);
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

Flows solve_flows(const MG1& model) {
  const Queue queue = queue_of(model);
  if (!is_plain(model.parameters(), queue)) return special_flows(model.parameters(), queue);
  if (queue.seat) {
    if (const std::optional<Balance> found = lockstep::balance(queue))
      return flows_from(queue, *found);
  }
  Flows flows{};
  const std::array jobs{FlowJob{&queue, queue.rate, &flows}};
  exhaustive_flows(jobs);
  return flows;
}

void solve_flows(std::span<const MG1> models, std::span<Flows> flows) {
  std::vector<Queue> queues;
  std::vector<FlowJob> jobs;
  queues.reserve(models.size());
  jobs.reserve(models.size());
  for (std::size_t i = 0; i < models.size(); ++i) {
    const Queue& queue = queues.emplace_back(queue_of(models[i].parameters()));
    if (is_plain(models[i].parameters(), queue)) {
      jobs.push_back({&queue, queue.rate, &flows[i]});
    } else {
      flows[i] = special_flows(models[i].parameters(), queue);
    }
  }
  const auto capacity = [](const FlowJob& job) { return job.queue->capacity; };
  if (!std::ranges::is_sorted(jobs, {}, capacity)) std::ranges::sort(jobs, {}, capacity);
  exhaustive_flows(jobs);
}

void solve_rates(const MG1& model, std::span<const double> rates, std::span<Flows> flows) {
  MG1Parameters parameters = model.parameters();
  const auto [least, greatest] = std::ranges::minmax(rates);
  parameters.arrival_rate = greatest;
  // What is stable at the greatest rate is so at all of them.
  const Queue busiest = queue_of(parameters);
  if (least == 0 || !is_plain(parameters, busiest)) {
    std::vector<MG1> models;
    for (const double rate : rates) {
      parameters.arrival_rate = rate;
      models.emplace_back(parameters);
    }
    return solve_flows(models, flows);
  }
  std::vector<FlowJob> jobs(rates.size());
  for (std::size_t i = 0; i < rates.size(); ++i) jobs[i] = {&busiest, rates[i], &flows[i]};
  exhaustive_flows(jobs);
}

void solve_capacities(const MG1& model, std::span<const double> capacities,
                      std::span<Flows> flows) {
  MG1Parameters parameters = model.parameters();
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
    flows[shared.size() + k] = solve_flows(MG1(std::move(own)));
  });
}

}  // namespace detail

std::vector<Flows> flows(std::span<const MG1> queues) {
  using detail::batch_size;
  std::vector<Flows> all(queues.size());
  parallel_for((queues.size() + batch_size - 1) / batch_size, [&](std::size_t k) {
    const std::size_t from = k * batch_size;
    const std::size_t count = std::min(batch_size, queues.size() - from);
    detail::solve_flows(queues.subspan(from, count), std::span(all).subspan(from, count));
  });
  return all;
}

}  // namespace qcore
