// In Erlang's delay system each further server costs one step of the recursion for the odds
// against a loss, R(c + 1) = (R(c) + 1) (c + 1) / load. Any other queue takes the general search.

#include "models/mmc/staffing.hpp"

#include <cmath>

#include "models/common/rules.hpp"
#include "models/mmc/queue.hpp"
#include "numerics/special/poisson.hpp"
#include "qcore/mmc.hpp"

namespace qcore {
namespace detail::mmc {
namespace {

/// The recursion's rounding stays far below this share. A result that is as near as this to its
/// target is left to the model itself, so that the two never disagree.
constexpr double near_tie = 1e-9;

std::size_t searched(double arrival_rate, double service_rate, const Staffing& staffing) {
  if (arrival_rate == 0) return 0;
  if (staffing.done_within || staffing.mean_sojourn_time) {
    check_latency(staffing, Exponential({.rate = service_rate}));
  }
  const auto model = [&](std::size_t servers, Whole capacity) -> Model {
    return MMc({arrival_rate, service_rate, servers, capacity, staffing.patience});
  };
  return fewest_servers(model, arrival_rate / service_rate, staffing);
}

/// Erlang's C with ever more servers, from the fewest that stability and utilization allow.
class DelaySystems {
 public:
  DelaySystems(std::span<const double> arrival_rates, std::span<const double> service_rates,
               const Staffing& staffing)
      : service_rates_(service_rates),
        staffing_(staffing),
        count_(arrival_rates.size()),
        loads_(count_),
        servers_(count_),
        odds_(count_),
        late_(padded(count_)),
        late_ratio_(padded(count_)) {
    const double most = staffing.utilization.value_or(1);
    const double within = staffing.within.value_or(infinity);
    for (std::size_t i = 0; i < count_; ++i) {
      loads_[i] = arrival_rates[i] / service_rates[i];
      const double needed = std::min(loads_[i] / most, static_cast<double>(max_servers));
      servers_[i] = static_cast<double>(static_cast<long long>(needed * (1 - near_tie)) + 1);
      late_ratio_[i] = -service_rates[i] * within;
      late_[i] = late_ratio_[i] * std::max(servers_[i] - loads_[i], near_tie);
    }
    poisson_heads(servers_, loads_, odds_);
    kernels().exp(late_.data(), late_.size());
    kernels().exp(late_ratio_.data(), late_ratio_.size());
  }

  /// The fewest servers for one pair of rates, or 0 if the recursion cannot tell.
  [[nodiscard]] std::size_t fewest(std::size_t i) const {
    const double load = loads_[i];
    double servers = servers_[i];
    const double most = staffing_.utilization.value_or(1);
    if (!(load > 1e-100 && load < servers * most * (1 - near_tie))) return 0;
    const double may_be_late = 1 - staffing_.service_level.value_or(0);
    const double may_wait = staffing_.mean_waiting_time.value_or(infinity) * service_rates_[i];
    // The service level itself is rounded, which matters if very few may be late.
    const double margin = near_tie + 16 * epsilon / may_be_late;
    const double inverse = 1 / load;
    double odds = odds_[i];
    double late = late_[i] / may_be_late;
    for (;; late *= late_ratio_[i]) {
      // C is servers / reach, and a wait has the rate `spare`, in services.
      const double spare = servers - load;
      const double reach = servers + odds * spare;
      if (servers * late <= reach * (1 + margin) &&
          servers <= reach * (1 + margin) * (may_wait * spare)) {
        const bool is_clear = servers * late < reach * (1 - margin) &&
                              servers < reach * (1 - margin) * (may_wait * spare);
        return is_clear && reach < infinity ? static_cast<std::size_t>(servers) : 0;
      }
      if (++servers > static_cast<double>(max_servers)) return 0;
      odds = (odds + 1) * (servers * inverse);
    }
  }

 private:
  std::span<const double> service_rates_;
  const Staffing& staffing_;
  std::size_t count_;
  Vector loads_;
  Vector servers_;
  Vector odds_;
  Vector late_;        ///< the chance that a wait is too long, given that there is one
  Vector late_ratio_;  ///< what a further server multiplies that by
};

}  // namespace

void min_servers(std::span<const double> arrival_rates, std::span<const double> service_rates,
                 const Staffing& staffing, std::span<std::size_t> servers) {
  for (std::size_t i = 0; i < servers.size(); ++i) {
    check_arrival_rate(arrival_rates[i]);
    check_service_rate(service_rates[i]);
    check_finite("arrival_rate over service_rate", arrival_rates[i] / service_rates[i]);
  }
  std::optional<DelaySystems> delay;
  if (is_delay_system(staffing)) {
    delay.emplace(arrival_rates, service_rates, staffing);
  }
  for (std::size_t i = 0; i < servers.size(); ++i) {
    servers[i] = delay ? delay->fewest(i) : 0;
    if (servers[i] == 0) servers[i] = searched(arrival_rates[i], service_rates[i], staffing);
  }
}

}  // namespace detail::mmc

std::size_t min_servers(double arrival_rate, double service_rate, const Staffing& staffing) {
  detail::check_steady_staffing(staffing);
  std::size_t servers = 0;
  detail::mmc::min_servers({&arrival_rate, 1}, {&service_rate, 1}, staffing, {&servers, 1});
  return servers;
}

}  // namespace qcore
