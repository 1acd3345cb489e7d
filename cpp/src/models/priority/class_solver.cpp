#include "models/priority/class_solver.hpp"

#include <cmath>

#include "distributions/rounded_time.hpp"
#include "models/common/sojourn_time.hpp"
#include "models/common/solver.hpp"
#include "models/common/stability.hpp"
#include "models/priority/class_time.hpp"
#include "qcore/mg1.hpp"
#include "variables/class_number.hpp"

namespace qcore::detail {
namespace {

/// What a class is offered and what it gets. It has the server's time that those above leave.
struct Share {
  double load;
  double total_load;  ///< with the classes above
  double slack;       ///< 1 - `total_load`, with fewer roundings
  double served;      ///< its customers served per unit time, or zero if they bring no work
  bool endless;       ///< whether it or a class below starts services of an infinite mean
};

std::vector<Share> shares_of(const PriorityMG1Parameters& parameters) {
  std::vector<Share> shares;
  Share last{0, 0, 1, 0, false};
  for (std::size_t k = 0; k < parameters.services.size(); ++k) {
    const double rate = parameters.arrival_rates[k];
    const double mean = rate > 0 ? law_of(parameters.services[k]).mean() : 0;
    const double left = last.slack > rounding_margin ? last.slack : 0;
    last = {rate * mean, last.total_load + rate * mean, std::fma(-rate, mean, last.slack),
            mean > 0 ? std::min(rate, left / mean) : 0, left > 0 && mean == infinity};
    shares.push_back(last);
  }
  for (std::size_t k = shares.size(); k-- > 1;) shares[k - 1].endless |= shares[k].endless;
  return shares;
}

/// `solve(traffic)`, with its atoms and jumps on the lattice of the service times.
template <class Solve>
Time rounded(const Traffic& traffic, Solve solve) {
  const auto again = [=](const InputLaws& laws) {
    Traffic moved = traffic;
    moved.higher.service = laws[0];
    moved.own.service = laws[1];
    moved.lower.service = laws[2];
    return solve(moved);
  };
  return rounded_time(solve(traffic),
                      {traffic.higher.service, traffic.own.service, traffic.lower.service}, again);
}

class ClassSolver final : public Solver {
 public:
  ClassSolver(std::shared_ptr<const PriorityMG1Parameters> parameters,
              std::shared_ptr<const std::vector<Share>> shares, std::size_t index)
      : Solver(parameters->on_unstable),
        parameters_(std::move(parameters)),
        shares_(std::move(shares)),
        index_(index) {}

  double load() const override { return share().load; }

  bool is_stable() const override {
    return share().slack > rounding_margin && service().mean() < infinity &&
           (parameters_->preemptive || !share().endless);
  }

  std::string stability_condition() const override {
    const std::string name = "class " + std::to_string(index_);
    if (share().slack > rounding_margin) {
      return name + " needs a finite mean of each service that it may wait for, and of its own";
    }
    return name + " needs load < 1 together with the classes above it, where it has " +
           load_text(share().total_load);
  }

  double blocking_probability() const override { return 0; }
  double throughput() const override { return rate(); }
  double utilization() const override { return load(); }

  double delay_probability() const override {
    const auto& [higher, own, lower, slack, idle] = traffic();
    return idle < 0.5 ? 1 - idle : higher.load() + own.load() + lower.load();
  }

  Time waiting_time() const override {
    if (is_alone()) return alone().waiting_time();
    return rounded(traffic(),
                   [](const Traffic& all) { return Access::wrap<Time>(class_wait(all)); });
  }

  Time sojourn_time() const override {
    if (is_alone()) return alone().sojourn_time();
    return rounded(traffic(), [preempts = parameters_->preemptive](const Traffic& all) {
      return preempts ? Access::wrap<Time>(preempted_sojourn(all))
                      : detail::sojourn_time(class_wait(all), all.own.service);
    });
  }

  Count number_waiting() const override {
    return is_alone() ? alone().number_waiting() : number_during(waiting_time());
  }

  Count number_in_system() const override {
    return is_alone() ? alone().number_in_system() : number_during(sojourn_time());
  }

  Summary summary() const override {
    const Time sojourn = sojourn_time();
    const double wait = waiting_time().mean();
    const auto by_little = [&](double time) { return rate() > 0 ? rate() * time : 0; };
    return {.utilization = utilization(),
            .throughput = throughput(),
            .blocking_probability = 0,
            .empty_probability = Access::law<TimeLaw>(sojourn).transform(rate()).value.real(),
            .mean_number_in_system = by_little(sojourn.mean()),
            .mean_number_waiting = by_little(wait),
            .mean_waiting_time = wait,
            .mean_sojourn_time = sojourn.mean(),
            .delay_probability = delay_probability()};
  }

 private:
  const Share& share() const { return (*shares_)[index_]; }
  double rate() const { return parameters_->arrival_rates[index_]; }
  const InputLaw& service() const { return law_of(parameters_->services[index_]); }

  /// The classes from one index up to another.
  Stream merged(std::size_t from, std::size_t to) const {
    std::vector<Distribution> services;
    std::vector<double> rates;
    Stream all;
    for (std::size_t k = from; k < to; ++k) {
      if ((*shares_)[k].served == 0) continue;
      services.push_back(parameters_->services[k]);
      all.rate += rates.emplace_back((*shares_)[k].served);
    }
    if (all.rate > 0) all.service = Access::share<InputLaw>(Mixture(services, rates));
    return all;
  }

  const Traffic& traffic() const {
    return traffic_.get([&] {
      const std::size_t end = parameters_->preemptive ? index_ + 1 : shares_->size();
      const double idle = (*shares_)[end - 1].slack;
      return Traffic{merged(0, index_),
                     {share().served, Access::share<InputLaw>(parameters_->services[index_])},
                     merged(index_ + 1, end),
                     share().slack,
                     idle > rounding_margin ? idle : 0};
    });
  }

  /// A class that no other delays has the plain queue.
  bool is_alone() const { return traffic().higher.rate == 0 && traffic().lower.rate == 0; }
  MG1 alone() const { return MG1({rate(), parameters_->services[index_]}); }

  Count number_during(const Time& time) const {
    return arrivals_during(time, rate(), class_wait(traffic())->regularity());
  }

  std::shared_ptr<const PriorityMG1Parameters> parameters_;
  std::shared_ptr<const std::vector<Share>> shares_;
  std::size_t index_;
  Lazy<Traffic> traffic_;
};

}  // namespace

std::vector<Model> class_models(const std::shared_ptr<const PriorityMG1Parameters>& parameters) {
  const auto shares = std::make_shared<const std::vector<Share>>(shares_of(*parameters));
  std::vector<Model> models;
  models.reserve(shares->size());
  for (std::size_t k = 0; k < shares->size(); ++k) {
    models.push_back(
        ModelAccess::wrap<Model>(std::make_shared<const ClassSolver>(parameters, shares, k)));
  }
  return models;
}

}  // namespace qcore::detail
