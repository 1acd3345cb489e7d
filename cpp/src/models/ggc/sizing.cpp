// The least capacity and the fewest servers, for any arrivals.

#include <cmath>
#include <stdexcept>

#include "models/common/stability.hpp"
#include "models/common/staffing.hpp"
#include "models/ggc/map_g_1/solver.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/methods.hpp"
#include "numerics/solve/whole_search.hpp"
#include "qcore/capacity.hpp"
#include "qcore/errors.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

std::size_t servers_for(const Arrivals& arrivals, const Distribution& service,
                        const Staffing& staffing);

/// Where to start the search, so that it solves few large queues: at the answer for a service of
/// two phases, or of one in place of two. That is usually right, and costs little beside one solve.
double first_servers(const Arrivals& arrivals, const Distribution& service, const ggc::Queue& queue,
                     const Staffing& staffing, std::size_t solvable) {
  const std::size_t phases = queue.service_phases->phases;
  if (phases == 1) return queue.load() + 1;
  ErrorReport ignored;
  const ErrorCapture capture(ignored);
  try {
    const Distribution simpler = PhaseType::fit(service, phases > 2 ? 2 : 1);
    const std::size_t guess = servers_for(arrivals, simpler, staffing);
    return static_cast<double>(std::clamp<std::size_t>(solvable, 1, guess));
  } catch (const std::invalid_argument&) {  // the search meets it again, with the true phases
    return queue.load() + 1;
  }
}

std::size_t servers_for(const Arrivals& arrivals, const Distribution& service,
                        const Staffing& staffing) {
  const ggc::Queue queue({arrivals, service});
  const auto model = [&](std::size_t servers, Whole capacity) -> Model {
    return GGc({arrivals, service, servers, capacity});
  };
  if (!queue.has_markov_arrivals() || !queue.service_phases) {
    return fewest_servers(model, queue.load(), staffing);
  }
  const std::size_t solvable = ggc::most_servers(queue, staffing.waiting_room);
  const double first = first_servers(arrivals, service, queue, staffing, solvable);
  return fewest_servers(model, first - 1, staffing, solvable);
}

}  // namespace

std::size_t min_capacity(const Arrivals& arrivals, const Distribution& service, double blocking,
                         Whole servers) {
  const ggc::Queue queue({arrivals, service, servers});
  if (queue.is_poisson() && queue.servers == 1)
    return min_capacity({queue.rate, service, blocking});
  if (!(blocking >= 1e-300 && blocking <= 1)) refuse("blocking", "between 1e-300 and 1", blocking);
  if (service.mean() == infinity) refuse_unstable(infinity, ggc::needs_finite_mean);
  const auto count = static_cast<double>(queue.servers);
  // An overloaded queue loses what its servers could not serve if they never rested.
  const double lowest = std::max(0.0, 1 - count / queue.load());
  if (blocking <= lowest) {
    refuse("blocking", "above the lowest loss that any buffer reaches, " + to_text(lowest),
           blocking);
  }
  double loss = 1;
  std::function<double(std::size_t)> shared;
  // The loss falls about geometrically, so its logarithm suits secants.
  const auto excess = [&](double places) {
    const GGcParameters bounded{arrivals, service, servers, count + places};
    if (ggc::method_for(ggc::Queue(bounded)) == ggc::map_g_1) {
      if (!shared) shared = ggc::map_g_1_blocking(queue);
      loss = shared(static_cast<std::size_t>(count + places));
    } else {
      loss = GGc(bounded).blocking_probability();
    }
    const double factor = std::log(std::max(loss - lowest, 0.0) / (blocking - lowest));
    return loss > blocking ? std::max(factor, epsilon) : std::min(factor, 0.0);
  };
  const double places =
      least_without_excess(excess, {.least = 0, .most = max_capacity - count, .stride = 8});
  if (places == infinity) {
    refuse("blocking", "at least the loss of the largest supported buffer, " + to_text(loss),
           blocking);
  }
  return static_cast<std::size_t>(count + places);
}

std::size_t min_servers(const Arrivals& arrivals, const Distribution& service,
                        const Staffing& staffing) {
  const ggc::Queue queue({arrivals, service});
  if (queue.is_poisson() && queue.has_exponential_service()) {
    return min_servers(queue.rate, 1 / service.mean(), staffing);
  }
  check_steady_staffing(staffing);
  if (staffing.patience) {
    throw NotImplementedError(
        "patience needs Poisson arrivals and exponential service; for others, give as the service "
        "a Station, which is simulated");
  }
  if (!queue.gaps && !queue.map) return 0;
  check_finite("the mean of service", service.mean());
  check_latency(staffing, service);
  if (staffing.utilization && targets_of(staffing).size() == 1 && service.mean() > 0 &&
      staffing.waiting_room.value() == infinity) {
    return min_servers(queue.rate, 1 / service.mean(), staffing);  // utilization needs only means
  }
  return servers_for(arrivals, service, staffing);
}

}  // namespace qcore
