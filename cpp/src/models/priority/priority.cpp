// The whole queue: the classes' results, weighted by their shares of the arrivals.

#include "qcore/priority.hpp"

#include <algorithm>
#include <stdexcept>

#include "distributions/rounded_time.hpp"
#include "models/common/solver.hpp"
#include "models/priority/class_solver.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/errors.hpp"
#include "qcore/mmc.hpp"
#include "runtime/checks.hpp"
#include "variables/mixed_time.hpp"

namespace qcore {

using namespace detail;

namespace {

void check_rates(std::vector<double>& rates) {
  if (rates.empty()) throw std::invalid_argument("arrival_rates must have at least one class");
  for (std::size_t k = 0; k < rates.size(); ++k) {
    rates[k] = check_nonnegative("arrival_rates[" + std::to_string(k) + "]", rates[k]);
  }
  check_finite("the sum of arrival_rates", sum(rates));
}

PriorityMG1Parameters checked_classes(PriorityMG1Parameters parameters) {
  check_same_length("services", parameters.services.size(), "arrival_rates",
                    parameters.arrival_rates.size());
  check_rates(parameters.arrival_rates);
  return parameters;
}

/// With one service rate, the order of service does not change the numbers.
MMc all_classes(const PriorityMMcParameters& parameters) {
  return MMc({sum(parameters.arrival_rates), parameters.service_rate, parameters.servers.value()});
}

PriorityMMcParameters checked_classes(PriorityMMcParameters parameters) {
  check_rates(parameters.arrival_rates);
  check_whole("servers", parameters.servers, 1, max_servers);
  (void)all_classes(parameters);
  return parameters;
}

std::vector<Summary> rows_of(const std::vector<Model>& classes, std::optional<double> within) {
  std::vector<Summary> rows;
  rows.reserve(classes.size());
  for (const Model& one : classes) rows.push_back(one.summary(within));
  return rows;
}

template <class Parameters>
class PrioritySolver final : public Solver {
 public:
  static constexpr bool has_one_server = std::is_same_v<Parameters, PriorityMG1Parameters>;

  explicit PrioritySolver(Parameters parameters)
      : Solver(parameters.on_unstable),
        parameters_(std::make_shared<const Parameters>(std::move(parameters))),
        classes_(class_models(parameters_)) {}

  const Parameters& parameters() const { return *parameters_; }
  const std::vector<Model>& classes() const { return classes_; }

  double load() const override {
    double total = 0;
    for (const Model& one : classes_) total += one.load();
    return total;
  }

  bool is_stable() const override { return std::ranges::all_of(classes_, &Model::is_stable); }

  std::string stability_condition() const override {
    return ModelAccess::solver(*std::ranges::find_if_not(classes_, &Model::is_stable))
        .stability_condition();
  }

  double blocking_probability() const override { return 0; }
  double throughput() const override { return sum(parameters_->arrival_rates); }
  double utilization() const override {
    double total = 0;
    for (const Model& one : classes_) total += one.utilization();
    return total;
  }
  Time waiting_time() const override { return mixed(&Model::waiting_time); }
  Time sojourn_time() const override { return mixed(&Model::sojourn_time); }
  Count number_in_system() const override {
    return whole_number("number_in_system", &Model::number_in_system);
  }
  Count number_waiting() const override {
    return whole_number("number_waiting", &Model::number_waiting);
  }

  Summary summary() const override {
    const double wait = waiting_time().mean();
    const double sojourn = sojourn_time().mean();
    return {.utilization = utilization(),
            .throughput = throughput(),
            .blocking_probability = 0,
            .empty_probability = has_one_server ? 1 - load() : number_in_system().pmf(0),
            .mean_number_in_system = throughput() * sojourn,
            .mean_number_waiting = throughput() * wait,
            .mean_waiting_time = wait,
            .mean_sojourn_time = sojourn,
            .delay_probability = delay_probability()};
  }

 private:
  /// With no arrivals at all, the classes count alike.
  Time mixed(Time (Model::*result)() const) const {
    const double rate = throughput();
    std::vector<WeightedTime> times;
    InputLaws services;
    for (std::size_t k = 0; k < classes_.size(); ++k) {
      const double weight = rate > 0 ? parameters_->arrival_rates[k] / rate
                                     : 1 / static_cast<double>(classes_.size());
      if (weight == 0) continue;
      times.push_back({(classes_[k].*result)(), weight});
      if constexpr (has_one_server)
        services.push_back(Access::share<InputLaw>(parameters_->services[k]));
    }
    // The classes have moved their own atoms. Arguments and quantiles of the whole have to follow.
    Time whole = mixed_time(std::move(times));
    return rounded_time(whole, std::move(services),
                        [whole](const InputLaws& /*laws*/) { return whole; });
  }

  Count whole_number(const std::string& name,
                     [[maybe_unused]] Count (Model::*number)() const) const {
    if constexpr (!has_one_server) return (all_classes(*parameters_).*number)();
    throw NotImplementedError(name + " is offered by class: ask classes[k]." + name + "()");
  }

  std::shared_ptr<const Parameters> parameters_;
  std::vector<Model> classes_;
};

}  // namespace

PriorityMG1::PriorityMG1(PriorityMG1Parameters parameters)
    : Model(std::make_shared<const PrioritySolver<PriorityMG1Parameters>>(
          checked_classes(std::move(parameters)))) {}

const PriorityMG1Parameters& PriorityMG1::parameters() const {
  return ModelAccess::solver<PrioritySolver<PriorityMG1Parameters>>(*this).parameters();
}

const std::vector<Model>& PriorityMG1::classes() const {
  return ModelAccess::solver<PrioritySolver<PriorityMG1Parameters>>(*this).classes();
}

std::vector<Summary> PriorityMG1::summary(std::optional<double> within) const {
  return rows_of(classes(), within);
}

PriorityMMc::PriorityMMc(PriorityMMcParameters parameters)
    : Model(std::make_shared<const PrioritySolver<PriorityMMcParameters>>(
          checked_classes(std::move(parameters)))) {}

const PriorityMMcParameters& PriorityMMc::parameters() const {
  return ModelAccess::solver<PrioritySolver<PriorityMMcParameters>>(*this).parameters();
}

const std::vector<Model>& PriorityMMc::classes() const {
  return ModelAccess::solver<PrioritySolver<PriorityMMcParameters>>(*this).classes();
}

std::vector<Summary> PriorityMMc::summary(std::optional<double> within) const {
  return rows_of(classes(), within);
}

}  // namespace qcore
