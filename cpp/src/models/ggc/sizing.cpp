// The least capacity and the fewest servers, for any arrivals.

#include <cmath>
#include <stdexcept>

#include "models/common/stability.hpp"
#include "models/common/staffing.hpp"
#include "models/ggc/map_g_1/solver.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/methods.hpp"
#include "numerics/checks.hpp"
#include "qcore/capacity.hpp"
#include "qcore/errors.hpp"

namespace qcore {

using namespace detail;

namespace {

/// A waiting room, with the logarithm of the factor by which its loss exceeds the target.
struct Trial {
  double places;
  double excess;
};

/// Where the line through two trials meets the target. The loss falls about geometrically.
double secant_room(Trial a, Trial b) {
  return std::ceil(b.places + b.excess * (b.places - a.places) / (a.excess - b.excess));
}

/// The least room up to `most` whose `excess` is not positive, or infinity. A large room can take
/// seconds, so few are tried, and none far past the answer.
template <class Excess>
double least_room(const Excess& excess, double most) {
  const auto trial = [&](double places) { return Trial{places, excess(places)}; };
  Trial low = trial(0);
  if (low.excess <= 0) return 0;
  Trial high = trial(std::min(8.0, most));
  while (high.excess > 0) {
    if (high.places == most) return infinity;
    const double guess = low.excess > high.excess ? secant_room(low, high) : infinity;
    const double next = std::clamp(guess, std::ceil(1.02 * high.places), 4 * high.places);
    low = std::exchange(high, trial(std::min(next, most)));
  }
  for (int step = 1; high.places - low.places > 1; ++step) {
    const bool bisects = step % 4 == 0 || high.excess == -infinity;
    const double guess =
        bisects ? std::floor((low.places + high.places) / 2) : secant_room(low, high);
    const Trial middle = trial(std::clamp(guess, low.places + 1, high.places - 1));
    (middle.excess > 0 ? low : high) = middle;
  }
  return high.places;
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
  const double places = least_room(excess, static_cast<double>(max_capacity) - count);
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
        "patience needs Poisson arrivals and exponential service; for others, run a log through "
        "replay");
  }
  if (!queue.gaps && !queue.map) return 0;
  check_finite("the mean of service", service.mean());
  if (!staffing.service_level && !staffing.mean_waiting_time && service.mean() > 0 &&
      staffing.waiting_room.value() == infinity) {
    return min_servers(queue.rate, 1 / service.mean(), staffing);  // utilization needs only means
  }
  const auto model = [&](std::size_t servers, Whole capacity) -> Model {
    return GGc({arrivals, service, servers, capacity});
  };
  const bool by_phases = queue.has_markov_arrivals() && queue.service_phases;
  return fewest_servers(model, queue.load(), staffing,
                        by_phases ? ggc::most_servers(queue, staffing.waiting_room) : max_servers);
}

}  // namespace qcore
