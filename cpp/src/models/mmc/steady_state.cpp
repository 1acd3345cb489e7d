// While a server is free the number present is Poisson, as in Erlang's loss system. While none is,
// the number waiting does not depend on those states. `Shares` weighs the two.

#include "models/mmc/steady_state.hpp"

#include <cmath>

#include "numerics/special/poisson.hpp"
#include "numerics/special/special.hpp"
#include "variables/count_table.hpp"
#include "variables/erlang_mixture.hpp"

namespace qcore::detail::mmc {
namespace {

double bound_or_infinity(std::size_t bound) {
  return bound == no_bound ? infinity : static_cast<double>(bound);
}

StateWindow present_when_free(const Queue& queue) {
  const auto chain = [&](std::size_t n) {
    return BirthDeathRates{queue.load(), static_cast<double>(n)};
  };
  return unimodal_stationary(chain, queue.servers - 1, vanishing, max_table);
}

double empty_probability(const Queue& queue, const Shares& shares) {
  // Through the likeliest state with a free server, so that nothing overflows.
  const auto last = static_cast<double>(queue.servers - 1);
  const double load = queue.load();
  if (load <= last) {
    const double full = std::exp(log_poisson(last + 1, load)) * poisson_tail(last + 1, load);
    return shares.free * std::exp(-load) / (1 - full);
  }
  const double log_last = last == 0 ? 0 : last * std::log(load) - log_gamma(last + 1);
  return shares.free * std::exp(-log_last) / (1 + poisson_head(last, load));
}

/// With `services` to wait for, at the rate of all the servers, one's own takes a geometric number
/// more of those phases.
TailedWindow with_own_service(const StateWindow& services, std::size_t servers) {
  const double ends = 1 / static_cast<double>(servers);
  TailedWindow all{{services.first + 1, {}}, 1 - ends, ends};
  double reaching = 0;
  for (const double mass : services.mass) {
    reaching += mass - reaching * ends;
    all.window.mass.push_back(reaching * ends);
  }
  return all;
}

}  // namespace

Summary summary_of(const Queue& queue, const Shares& shares) {
  const double busy_servers = queue.load() * shares.served();
  const double waiting = shares.busy * (queue.arrival_rate * shares.when_busy.wait);
  return {.utilization = std::min(busy_servers / static_cast<double>(queue.servers), 1.0),
          .throughput = queue.arrival_rate * shares.served(),
          .blocking_probability = std::min(shares.blocked(), 1.0),
          .mean_number_in_system = busy_servers + waiting,
          .mean_number_waiting = waiting,
          .mean_waiting_time = shares.mean_wait(),
          .mean_sojourn_time =
              shares.mean_wait() + shares.served() / shares.accepted() / queue.service_rate,
          .delay_probability = shares.delay_probability(),
          .abandonment_probability = std::min(shares.abandoned(), 1.0)};
}

const Shares& SteadyState::shares() const {
  return shares_.get([&] { return shares_of(queue_); });
}

Summary SteadyState::summary() const {
  Summary all = summary_of(queue_, shares());
  all.empty_probability = empty_probability(queue_, shares());
  return all;
}

OfferedWaitSource SteadyState::offered_wait() const {
  return [self = shared_from_this()]() -> const OfferedWait& {
    return self->offered_.get([&] { return OfferedWait(self->queue_, OfferedWait::deep); });
  };
}

double SteadyState::service_level(double within) const {
  const auto closed = closed_service_level(queue_, shares(), within);
  return std::min(closed ? *closed : shares().served() * waiting_time(WaitOf::served).cdf(within),
                  1.0);
}

const TailedWindow& SteadyState::waiting_when_busy() const {
  return waiting_.get([&]() -> TailedWindow {
    if (queue_.room == 0) return {{0, {1}}};
    if (std::isnan(queue_.patience_rate)) return {offered_wait()().number_waiting()};
    if (queue_.patience == nullptr && !queue_.is_finite()) {
      const double ratio = queue_.arrival_rate / queue_.full_rate();
      const double first = shares().when_busy.first;
      return {{0, {first, first * ratio}}, ratio, first};
    }
    const auto chain = [&](std::size_t k) {
      return BirthDeathRates{queue_.arrival_rate, queue_.leaving_rate(queue_.servers + k)};
    };
    StateWindow law = unimodal_stationary(chain, queue_.room, vanishing, max_table);
    if (law.mass.empty()) refuse_long_queue();
    return {std::move(law)};
  });
}

Count SteadyState::number_in_system() const {
  if (queue_.arrival_rate == 0) return constant_count(0);
  const auto weights = [this, self = shared_from_this()] {
    TailedWindow all;
    if (shares().busy > 0) {
      all = waiting_when_busy();
      all.window.first += queue_.servers;
      all.window.scale(shares().busy);
    }
    all.window.add(present_when_free(queue_), shares().free);
    return all;
  };
  return tailed_count(weights, {0, bound_or_infinity(queue_.capacity())},
                      summary_of(queue_, shares()).mean_number_in_system);
}

Count SteadyState::number_waiting() const {
  const bool balks = queue_.patience != nullptr && queue_.patience->mean() == 0;
  if (queue_.arrival_rate == 0 || balks) return constant_count(0);
  const auto weights = [this, self = shared_from_this()] {
    TailedWindow all = waiting_when_busy();
    all.window.scale(shares().busy);
    all.window.add({0, {1}}, shares().free);
    return all;
  };
  return tailed_count(weights, {0, bound_or_infinity(queue_.room)},
                      summary_of(queue_, shares()).mean_number_waiting);
}

StateWindow SteadyState::services_awaited() const {
  StateWindow services = waiting_when_busy().window.between(0, queue_.room);
  ++services.first;
  services.scale(shares().busy);
  services.add({0, {1}}, shares().free);
  return services;
}

Time SteadyState::waiting_time(WaitOf whom) const {
  const bool gives_up = queue_.patience != nullptr && queue_.room > 0;
  if (whom == WaitOf::abandoned && !gives_up) refuse_nobody(whom);
  if (whom != WaitOf::abandoned && (queue_.room == 0 || queue_.arrival_rate == 0)) {
    return Deterministic(0);
  }
  if (gives_up) return impatient_wait(queue_, shares(), offered_wait(), whom);
  if (!queue_.is_finite()) return erlang_c_wait(queue_, shares());
  const auto services = [self = shared_from_this()] {
    return TailedWindow{self->services_awaited()};
  };
  return erlang_mixture(tailed_count(services, {0, static_cast<double>(queue_.room)},
                                     shares().mean_wait() * queue_.full_rate()),
                        queue_.full_rate());
}

Time SteadyState::sojourn_time() const {
  if (queue_.room == 0 || queue_.arrival_rate == 0) {
    return Exponential({.rate = queue_.service_rate});
  }
  if (queue_.patience != nullptr) return impatient_sojourn(queue_, shares(), offered_wait());
  if (!queue_.is_finite()) return erlang_c_sojourn(queue_, shares());
  const auto phases = [self = shared_from_this()] {
    return with_own_service(self->services_awaited(), self->queue_.servers);
  };
  const double mean = summary_of(queue_, shares()).mean_sojourn_time * queue_.full_rate();
  return erlang_mixture(tailed_count(phases, {1, infinity}, mean), queue_.full_rate());
}

}  // namespace qcore::detail::mmc
