#include "models/flows.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace qcore::detail {
namespace {

/// Above this, cutting the kernel gains more than running models side by side.
constexpr std::size_t most_in_lanes = 128;

Flows flows_of(double customer_rate, double service_mean, double accepted, double blocked,
               double switch_rate) {
  const double throughput = customer_rate * accepted;
  return {blocked, throughput, std::min(throughput * service_mean, 1.0), switch_rate};
}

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

/// The level-crossing recursion for up to eight queues of one capacity.
class LaneSolver {
 public:
  void solve(std::span<const FlowJob> jobs) {
    size_ = jobs[0].queue->capacity;
    load_services(jobs);
    load_idle_periods(jobs);
    Lanes served{};
    kernels().level_crossing(none_, exceed_.data(), size_, starts_.data(), served, lost_);
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      // The lanes do not rescale. What left their range, or came near to, is solved with care.
      const bool sound = served.lane[i] < 1e290 && lost_.lane[i] < 1e300 &&
                         lost_.lane[i] > 1e-280 * served.lane[i] && none_.lane[i] > 1e-290;
      const FlowJob& job = jobs[i];
      const double offered = job.rate * job.queue->batch->mean();
      const double share = 1 / (served.lane[i] + lost_.lane[i]);
      *job.result = sound ? flows_of(offered, job.queue->service->mean(), served.lane[i] * share,
                                     lost_.lane[i] * share, offered * share)
                          : bounded_flows(queue_of(job));
    }
  }

 private:
  void load_services(std::span<const FlowJob> jobs) {
    Lanes a{};
    Lanes b{};
    std::array<bool, lanes> recurrent{};
    none_ = {};
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      const Queue& queue = *jobs[i].queue;
      if (!queue.batch->is_single()) continue;
      if (const auto law = queue.service->panjer(jobs[i].rate)) {
        recurrent[i] = true;
        none_.lane[i] = law->log_none;
        a.lane[i] = law->a;
        b.lane[i] = law->b;
      }
    }
    kernels().exp(&none_.lane[0], lanes);
    kernels().panjer_tails(none_, a, b, size_, exceed_.data());
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      if (recurrent[i] && !std::isnan(exceed_[size_].lane[i])) continue;
      const Climb service = climb_during(queue_of(jobs[i]), *jobs[i].queue->service, size_);
      for (std::size_t k = 0; k < size_; ++k) exceed_[k].lane[i] = term_at(service.exceed, k);
      exceed_[size_].lane[i] = service.excess;
      none_.lane[i] = service.none;
    }
  }

  void load_idle_periods(std::span<const FlowJob> jobs) {
    std::fill_n(starts_.begin(), size_, Lanes{});
    lost_ = {};
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      starts_[0].lane[i] = 1;
      if (jobs[i].queue->policy == Policy::none && jobs[i].queue->batch->is_single()) continue;
      const Queue queue = queue_of(jobs[i]);
      const Climb idle = Idle::of(queue).climb(queue, size_);
      for (std::size_t n = 0; n < idle.exceed.size(); ++n) starts_[n].lane[i] = idle.exceed[n];
      lost_.lane[i] = idle.excess;
    }
  }

  std::size_t size_;
  Lanes none_;
  Lanes lost_;
  std::array<Lanes, most_in_lanes + 1> exceed_;
  std::array<Lanes, most_in_lanes> starts_;
};

}  // namespace

Flows flows_from(const Queue& queue, Balance balance) {
  const Wide offered = balance.served + balance.lost;
  return flows_of(queue.customer_rate(), queue.service->mean(), (balance.served / offered).value(),
                  (balance.lost / offered).value(), (queue.customer_rate() / offered).value());
}

void exhaustive_flows(std::span<const FlowJob> jobs) {
  LaneSolver solver;  // NOLINT(cppcoreguidelines-pro-type-member-init): each solve fills it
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
    solver.solve(jobs.subspan(i, count));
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
