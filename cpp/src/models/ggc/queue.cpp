#include "models/ggc/queue.hpp"

#include <cmath>

#include "arrivals/markov_arrivals.hpp"
#include "models/common/rules.hpp"
#include "models/common/stability.hpp"

namespace qcore::detail::ggc {
namespace {

std::shared_ptr<const InputLaw> exponential_gaps(double rate) {
  if (rate == 0 || 1 / rate == infinity) return {};
  return Access::share<InputLaw>(Exponential({.rate = rate}));
}

}  // namespace

Queue::Queue(const GGcParameters& parameters)
    : service(Access::share<InputLaw>(parameters.service)),
      servers(check_whole("servers", parameters.servers, 1, max_capacity)),
      capacity(check_capacity(parameters.capacity)),
      on_unstable(parameters.on_unstable),
      service_phases(service->phase_type()) {
  if (capacity < servers) {
    refuse("capacity", "at least the " + std::to_string(servers) + " servers, whom it includes",
           parameters.capacity.value());
  }
  const auto& arrivals = parameters.arrivals.value();
  if (const auto* law = std::get_if<Distribution>(&arrivals)) {
    gaps = Access::share<InputLaw>(*law);
    rate = 1 / gaps->mean();
    if (rate == infinity) refuse("the mean gap of arrivals", "positive", gaps->mean());
  } else if (const auto* process = std::get_if<MAP>(&arrivals)) {
    rate = process->rate();
    if (MarkovArrivals::of(*process).size() > 1) map = *process;
  } else {
    rate = check_nonnegative("arrivals", std::get<double>(arrivals));
  }
  if (!gaps && !map) gaps = exponential_gaps(rate);
  if (gaps) gap_phases = gaps->phase_type();
}

bool Queue::is_poisson() const { return gaps ? is_exponential(gap_phases) : !map; }
bool Queue::has_exponential_service() const { return is_exponential(service_phases); }

double Queue::slack() const {
  if (rate == 0) return 1;
  const auto count = static_cast<double>(servers);
  return std::fma(-rate, service->mean(), count) / count;
}

bool Queue::is_stable() const {
  return service->mean() < infinity && (is_finite() || slack() > rounding_margin);
}

std::string QueueSolver::stability_condition() const {
  if (queue_.service->mean() == infinity) return needs_finite_mean;
  return "with no capacity a steady state needs a load below the number of servers, " +
         std::to_string(queue_.servers);
}

double QueueSolver::utilization() const {
  return std::min(throughput() * queue_.service->mean() / static_cast<double>(queue_.servers), 1.0);
}

}  // namespace qcore::detail::ggc
