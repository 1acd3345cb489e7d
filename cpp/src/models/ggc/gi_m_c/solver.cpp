// GI/M/c and GI/M/c/K, from what arrivals find.

#include "models/ggc/gi_m_c/solver.hpp"

#include "models/ggc/counts.hpp"
#include "models/ggc/gi_m_c/arrival_chain.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/count_table.hpp"
#include "variables/erlang_mixture.hpp"

namespace qcore::detail::ggc {
namespace {

class ExponentialService final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  double blocking_probability() const override {
    return queue().is_finite() ? chain().found.back() : 0;
  }
  double throughput() const override { return queue().rate * accepted(); }
  double service_level(double within) const override {
    return accepted() * waiting_time().cdf(within);
  }

  Count number_in_system() const override { return number_above(0); }
  Count number_waiting() const override { return number_above(queue().servers); }

  Time waiting_time() const override {
    if (queue().capacity == queue().servers) return Deterministic(0);
    if (queue().is_finite())
      return erlang_mixture(count_beyond(departures_awaited(), 0), departure_rate());
    return Mixture({Deterministic(0), Exponential({.rate = wait_decay()})}, {prompt(), delayed()});
  }

  Time sojourn_time() const override {
    if (queue().capacity == queue().servers) return Access::wrap<Time>(queue().service);
    if (!queue().is_finite()) {
      const double wait = wait_decay();
      return PhaseType({delayed(), prompt()}, {{-wait, wait}, {0, -1 / queue().service->mean()}});
    }
    // Each later departure is the customer's own with the chance 1 / c.
    const double own = 1 / static_cast<double>(queue().servers);
    Vector phases{0};
    for (const double awaited : departures_awaited()) {
      phases.push_back(phases.back() * (1 - own) + awaited * own);
    }
    return erlang_mixture(count_beyond(std::move(phases), 0, -std::log1p(-own)), departure_rate());
  }

 private:
  const ArrivalChain& chain() const {
    return chain_.get([&] { return solve_arrival_chain(queue()); });
  }

  /// The rate of departures while all servers are busy.
  double departure_rate() const {
    return static_cast<double>(queue().servers) / queue().service->mean();
  }
  double wait_decay() const { return -departure_rate() * std::expm1(-chain().decay_rate); }

  double accepted() const {
    return queue().is_finite() ? sum(first(chain().found, queue().capacity)) : 1;
  }
  double prompt() const { return sum(first(chain().found, queue().servers)); }
  /// With no capacity.
  double delayed() const { return chain().found.back() / -std::expm1(-chain().decay_rate); }

  /// With a capacity: the weight of each number of departures that an accepted customer waits for.
  Vector departures_awaited() const {
    Vector weights{prompt()};
    add_to(weights, first(chain().found, queue().capacity).subspan(queue().servers), 1, 1);
    return weights;
  }

  /// By how many those present exceed `floor`. The queue falls from n as often as arrivals find
  /// n - 1.
  Count number_above(std::size_t floor) const {
    if (queue().rate == 0 || queue().capacity == floor) return constant_count(0);
    const ArrivalChain& known = chain();
    const std::size_t top = queue().is_finite() ? queue().capacity : queue().servers + 1;
    Vector mass{known.empty};
    for (std::size_t n = 1; n <= top; ++n) {
      const auto busy = static_cast<double>(std::min(n, queue().servers));
      mass.push_back(load() / busy * known.found[n - 1]);
    }
    return queue().is_finite() ? count_beyond(std::move(mass), floor)
                               : count_beyond(std::move(mass), floor, known.decay_rate);
  }

  Lazy<ArrivalChain> chain_;
};

}  // namespace

std::shared_ptr<const Solver> gi_m_c(const Queue& queue) {
  return std::make_shared<const ExponentialService>(queue);
}

}  // namespace qcore::detail::ggc
