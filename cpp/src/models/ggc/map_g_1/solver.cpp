#include "models/ggc/map_g_1/solver.hpp"

#include "models/common/sojourn_time.hpp"
#include "models/ggc/counts.hpp"
#include "models/ggc/map_g_1/buffered_wait.hpp"
#include "models/ggc/map_g_1/unbounded_count.hpp"
#include "models/ggc/map_g_1/unbounded_wait.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/map_ph_c/solver.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail::ggc {
namespace {

class UnboundedServer final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  Count number_in_system() const override {
    return present_.get([&] { return by_phases() ? by_phases()->number_in_system() : beyond(0); });
  }
  Count number_waiting() const override {
    return waiting_.get([&] { return by_phases() ? by_phases()->number_waiting() : beyond(1); });
  }

  Time waiting_time() const override { return Access::wrap<Time>(wait()); }
  Time sojourn_time() const override { return detail::sojourn_time(wait(), queue().service); }

  /// Without the counts, which cost far more than the wait.
  Summary summary() const override {
    const double waited = waiting_time().mean();
    return {.utilization = load(),
            .throughput = queue().rate,
            .blocking_probability = 0,
            .empty_probability = queue().slack(),
            .mean_number_in_system = queue().rate * waited + load(),
            .mean_number_waiting = queue().rate * waited,
            .mean_waiting_time = waited,
            .mean_sojourn_time = waited + queue().service->mean(),
            .delay_probability = delay_probability()};
  }

 private:
  const std::shared_ptr<const Workload>& workload() const {
    return workload_.get([&] { return std::make_shared<const Workload>(queue()); });
  }
  const std::shared_ptr<const InvertedTime>& wait() const {
    return wait_.get([&] { return work_at_arrivals(workload(), queue().service); });
  }

  /// With phase-type service the counts are matrix-geometric, which reaches any length. Else null.
  const std::shared_ptr<const Solver>& by_phases() const {
    return by_phases_.get([&] {
      const bool suits = queue().service_phases && has_few_states(queue());
      return suits ? map_ph_c(queue()) : nullptr;
    });
  }

  Count beyond(std::size_t skipped) const {
    const Extended mean = wait()->moment(1) * queue().rate + (skipped == 0 ? load() : 0);
    return customers_beyond(skipped, mean, workload(), queue().service);
  }

  Lazy<std::shared_ptr<const Workload>> workload_;
  Lazy<std::shared_ptr<const InvertedTime>> wait_;
  Lazy<std::shared_ptr<const Solver>> by_phases_;
  Lazy<Count> present_;
  Lazy<Count> waiting_;
};

DepartureSolver losing(const ArrivalPhases& arrivals, const Queue& queue) {
  return {arrivals, queue.service, Matrix::identity(arrivals.size())};
}

double share_lost(const DepartureChain& chain, const ArrivalPhases& arrivals) {
  const double lost = dot(chain.full, arrivals.rates);
  return lost / (1 + lost);
}

class BoundedServer final : public QueueSolver {
 public:
  explicit BoundedServer(const Queue& queue) : QueueSolver(queue), arrivals_(queue) {}

  double blocking_probability() const override { return share_lost(*chain(), arrivals_); }
  double throughput() const override { return 1 / (sum(chain()->times) * queue().service->mean()); }

  Count number_in_system() const override { return count_beyond(chain()->times, 0); }
  Count number_waiting() const override { return count_beyond(chain()->times, 1); }

  Time waiting_time() const override {
    return chain()->delayed > 0 ? Access::wrap<Time>(wait()) : Deterministic(0);
  }
  Time sojourn_time() const override {
    return chain()->delayed > 0 ? detail::sojourn_time(wait(), queue().service)
                                : Access::wrap<Time>(queue().service);
  }

 private:
  const std::shared_ptr<const DepartureChain>& chain() const {
    return chain_.get([&] {
      return std::make_shared<const DepartureChain>(
          losing(arrivals_, queue()).solve(queue().capacity));
    });
  }
  const std::shared_ptr<const InvertedTime>& wait() const {
    return wait_.get([&] { return wait_in_buffer(chain(), queue().service); });
  }

  ArrivalPhases arrivals_;
  Lazy<std::shared_ptr<const DepartureChain>> chain_;
  Lazy<std::shared_ptr<const InvertedTime>> wait_;
};

}  // namespace

std::shared_ptr<const Solver> map_g_1(const Queue& queue) {
  if (queue.is_finite()) return std::make_shared<const BoundedServer>(queue);
  return std::make_shared<const UnboundedServer>(queue);
}

std::function<double(std::size_t)> map_g_1_blocking(const Queue& queue) {
  const ArrivalPhases arrivals(queue);
  return [arrivals, solver = losing(arrivals, queue)](std::size_t capacity) mutable {
    return share_lost(solver.solve(capacity), arrivals);
  };
}

bool fits_map_g_1(const Queue& queue) {
  const std::size_t states = arrival_states(queue);
  return states <= max_phases && (!queue.is_finite() || queue.capacity <= most_capacity(states));
}

void refuse_map_g_1(const Queue& queue) {
  const std::size_t states = arrival_states(queue);
  if (states > max_phases) {
    refuse("the number of phases of the arrivals",
           "at most " + std::to_string(max_phases) + " with a capacity (for more, use simulate)",
           static_cast<double>(states));
  }
  refuse("capacity",
         "at most " + std::to_string(most_capacity(states)) + " with " + std::to_string(states) +
             " states of the arrivals and this service (for more, use simulate)",
         static_cast<double>(queue.capacity));
}

}  // namespace qcore::detail::ggc
