#include "models/mmc/queue.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "distributions/phase_representation.hpp"
#include "models/common/rules.hpp"
#include "models/common/stability.hpp"

namespace qcore::detail::mmc {

Patience::Patience(const std::optional<Distribution>& given) {
  if (!given) return;
  law = Access::share<InputLaw>(*given);
  rate = not_a_number;
  // The median is a cheap test, which spares most laws the building of their phases.
  const double below = law->probability_anywhere(law->mean() * std::numbers::ln2, Side::lower);
  if (std::abs(below - 0.5) > 1e-9) return;
  const auto phases = law->phase_type();
  if (phases && phases->phases == 1 && phases->atom() == 0) rate = phases->chain.exits[0];
}

double Queue::spare_rate() const {
  return std::fma(static_cast<double>(servers), service_rate, -arrival_rate);
}

bool Queue::is_stable() const {
  return patience != nullptr || is_finite() || arrival_rate < full_rate() * (1 - rounding_margin);
}

double Queue::leaving_rate(std::size_t n) const {
  const std::size_t busy = std::min(n, servers);
  return static_cast<double>(busy) * service_rate + static_cast<double>(n - busy) * patience_rate;
}

void refuse_long_queue() {
  throw std::invalid_argument("the number waiting is spread over more than " +
                              std::to_string(max_table) +
                              " values, so only its mean is offered: give a capacity");
}

Queue checked_queue(double arrival_rate, double service_rate, double servers, double capacity,
                    const Patience& patience, std::size_t fewest) {
  const std::size_t count = check_whole("servers", servers, fewest, max_servers);
  const Queue queue{check_arrival_rate(arrival_rate),
                    check_service_rate(service_rate),
                    count,
                    check_room(capacity, count),
                    patience.rate,
                    patience.law.get()};
  check_finite("arrival_rate over service_rate", queue.load());
  check_finite("servers times service_rate", queue.full_rate());
  return queue;
}

}  // namespace qcore::detail::mmc
