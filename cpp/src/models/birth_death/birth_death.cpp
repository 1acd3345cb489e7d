// The number present is a birth-death chain. An arrival sees n in proportion to its probability
// times the arrival rate there, and then waits for n - c + 1 completions at the rate of a full
// house.

#include "qcore/birth_death.hpp"

#include <algorithm>

#include "models/birth_death/levels.hpp"
#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
#include "models/common/stability.hpp"
#include "qcore/distributions.hpp"
#include "variables/erlang_mixture.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore {

using namespace detail;

namespace {

void check_service_rates(const Vector& rates) {
  check_nonnegative("service_rates", rates);
  const auto zero = std::ranges::find(rates, 0.0);
  if (zero == rates.end()) return;
  refuse("service_rates", "positive, starting with the rate for one in service", 0,
         static_cast<std::size_t>(zero - rates.begin()));
}

class BirthDeathSolver final : public Solver,
                               public std::enable_shared_from_this<BirthDeathSolver> {
 public:
  explicit BirthDeathSolver(BirthDeathParameters parameters)
      : Solver(parameters.on_unstable),
        parameters_(std::move(parameters)),
        servers_(parameters_.service_rates.size()) {
    const Vector& factors = parameters_.arrival_factors;
    if (parameters_.arrivals) {
      if (factors != Vector{1})
        throw std::invalid_argument("arrival_factors need Poisson arrivals, and not a MAP");
      parameters_.arrival_rate = parameters_.arrivals->rate();
    }
    check_arrival_rate(parameters_.arrival_rate);
    check_service_rates(parameters_.service_rates);
    check_nonnegative("arrival_factors", factors);
    check_finite("arrival_rate times arrival_factors",
                 parameters_.arrival_rate * std::ranges::max(factors));
    capacity_ = std::min(servers_ + check_room(parameters_.capacity.value(), servers_), no_bound);
    const auto stop = static_cast<std::size_t>(std::ranges::find(factors, 0.0) - factors.begin());
    most_ = parameters_.arrival_rate == 0
                ? 0
                : std::min(capacity_, stop < factors.size() ? stop : no_bound);
  }

  [[nodiscard]] const BirthDeathParameters& parameters() const { return parameters_; }

  /// The mean arrival rate, times the time that a service takes in a full house.
  double load() const override {
    const double rate = is_stable() ? solved().arrival_rate : rates(no_bound).up;
    return rate / full_rate() * static_cast<double>(servers_);
  }
  bool is_stable() const override {
    return most_ != no_bound || rates(no_bound).up < full_rate() * (1 - rounding_margin);
  }
  Model with_arrival_rate(double rate) const override {
    BirthDeathParameters scaled = parameters_;
    scaled.arrival_rate = rate;
    if (scaled.arrivals) scaled.arrivals = scaled.arrivals->scaled(rate / parameters_.arrival_rate);
    return BirthDeath(std::move(scaled));
  }
  std::string stability_condition() const override {
    return "with no capacity the last arrival rate, " + load_text(rates(no_bound).up) +
           ", must be below the last of service_rates, " + load_text(full_rate());
  }

  double blocking_probability() const override { return summary().blocking_probability; }
  double throughput() const override { return summary().throughput; }
  double utilization() const override { return summary().utilization; }
  double delay_probability() const override { return summary().delay_probability; }
  double service_level(double within) const override {
    return solved().accepted * waiting_time().cdf(within);
  }
  Summary summary() const override { return solved().summary; }

  Count number_in_system() const override { return excess_of(&Solved::present, 0, most_); }
  Count number_waiting() const override { return excess_of(&Solved::present, servers_, most_); }
  Time waiting_time() const override {
    const std::size_t most_seen = std::max<std::size_t>(most_, 1) - (most_ == no_bound ? 0 : 1);
    return erlang_mixture(excess_of(&Solved::seen, servers_ - 1, most_seen), full_rate());
  }
  Time sojourn_time() const override {
    if (most_ == 0) return Exponential({.rate = rates(1).down});
    return sojourn_.get([&] {
      return tagged_sojourn(parameters_, parameters_.arrivals ? bursty() : poisson_levels());
    });
  }

 private:
  struct Solved {
    TailedWindow present;
    TailedWindow seen;  ///< by an accepted customer
    double arrival_rate;
    double accepted;
    Summary summary;
  };

  double full_rate() const { return parameters_.service_rates.back(); }
  double factor(std::size_t n) const {
    return parameters_.arrival_factors[std::min(n, parameters_.arrival_factors.size() - 1)];
  }
  BirthDeathRates rates(std::size_t n) const {
    return {parameters_.arrival_rate * factor(n),
            n == 0 ? 0 : parameters_.service_rates[std::min(n, servers_) - 1]};
  }

  TailedWindow stationary() const {
    // From here on the rates do not change.
    const std::size_t constant = std::max(servers_, parameters_.arrival_factors.size()) + 1;
    TailedWindow law{stationary_weights([&](std::size_t n) { return rates(n); },
                                        most_ == no_bound ? constant : most_)};
    if (most_ == no_bound && law.window.end() > constant) {
      law.ratio = rates(constant).up / full_rate();
      law.complement = (full_rate() - rates(constant).up) / full_rate();
    }
    law.window.scale(1 / law.total());
    return law;
  }

  PhasedLevels poisson_levels() const {
    const TailedWindow& law = solved().present;
    PhasedLevels steady{{1, 1}, {1, 1, Vector{parameters_.arrival_rate}}, law.window.first, {}};
    for (const double mass : law.window.mass) steady.levels.push_back({mass});
    if (law.ratio > 0) steady.ratio = {1, 1, Vector{law.ratio}};
    return steady;
  }

  const PhasedLevels& bursty() const {
    return bursty_.get(
        [&] { return bursty_levels(*parameters_.arrivals, parameters_.service_rates, capacity_); });
  }

  /// The law of the number present, and the same times the share of the arrival rate in force.
  std::pair<TailedWindow, TailedWindow> present_and_seen() const {
    if (parameters_.arrivals) {
      const PhasedLevels& steady = bursty();
      TailedWindow present = steady.weighted(Vector(steady.phases(), 1));
      const double scale = 1 / present.total();
      present.window.scale(scale);
      return {present,
              steady.weighted(times(scale / parameters_.arrival_rate, steady.arriving.row_sums()))};
    }
    const TailedWindow present = stationary();
    TailedWindow seen = present;
    // If nobody ever comes, the shares are those of somebody who would.
    for (std::size_t n = seen.window.first; most_ > 0 && n < seen.window.end(); ++n) {
      seen.window.mass[n - seen.window.first] *= factor(n);
    }
    return {present, seen};
  }

  Solved solve() const {
    auto [present, seen] = present_and_seen();
    const double offered = seen.total();
    const double blocked = seen.window.at(capacity_) / offered;
    seen.window = seen.window.between(0, capacity_);
    const double accepted = seen.total();
    const double rate = most_ > 0 ? parameters_.arrival_rate : 0;
    const auto servers = static_cast<double>(servers_);
    const double busy = present.window.expect([&](double n) { return std::min(n, servers); }) +
                        servers * present.beyond();
    const double waiting = present.mean_excess(servers_);
    const double wait = seen.mean_excess(servers_ - 1) / accepted / full_rate();
    const double service = rate > 0 ? busy / (rate * accepted) : 1 / rates(1).down;
    const double delayed = seen.window.between(servers_, no_bound).total() + seen.beyond();
    return {present,
            seen,
            rate * offered,
            accepted / offered,
            {.utilization = std::min(busy / servers, 1.0),
             .throughput = rate * accepted,
             .blocking_probability = blocked,
             .empty_probability = present.window.at(0),
             .mean_number_in_system = busy + waiting,
             .mean_number_waiting = waiting,
             .mean_waiting_time = wait,
             .mean_sojourn_time = wait + service,
             .delay_probability = std::min(delayed / accepted, 1.0)}};
  }

  const Solved& solved() const {
    return solved_.get([&] { return solve(); });
  }

  /// By how much a count that is at most `most` exceeds a level.
  Count excess_of(TailedWindow Solved::* count, std::size_t level, std::size_t most) const {
    const auto weights = [self = shared_from_this(), count, level] {
      const TailedWindow& law = self->solved().*count;
      return TailedWindow{law.window.excess(level), law.ratio, law.complement};
    };
    return tailed_count(
        weights,
        {0, most == no_bound ? infinity : static_cast<double>(most - std::min(most, level))});
  }

  BirthDeathParameters parameters_;
  std::size_t servers_;
  std::size_t capacity_;
  std::size_t most_;  ///< the greatest number that can be present, or `no_bound`
  Lazy<PhasedLevels> bursty_;
  Lazy<Solved> solved_;
  Lazy<Time> sojourn_;
};

}  // namespace

BirthDeath::BirthDeath(BirthDeathParameters parameters)
    : Model(std::make_shared<const BirthDeathSolver>(std::move(parameters))) {}

const BirthDeathParameters& BirthDeath::parameters() const {
  return ModelAccess::solver<BirthDeathSolver>(*this).parameters();
}

}  // namespace qcore
