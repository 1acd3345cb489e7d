#include "models/mg1/solver.hpp"

#include <stdexcept>

#include "models/mg1/busy/busy_period.hpp"
#include "models/mg1/lanes/group.hpp"
#include "models/mg1/limited/limited.hpp"
#include "models/mg1/rounded.hpp"
#include "models/mg1/steady/flow_batches.hpp"
#include "models/mg1/steady/occupancy.hpp"
#include "models/mg1/waiting/waiting.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// A complement of at least this size keeps 12 digits.
constexpr double least_complement = 1e-3;

/// The queue with its lane, if it suits the lanes. A refusal is left for when the model is asked.
std::optional<Queue> grouped_queue(const MG1Parameters& parameters, in_lanes::Grouping& grouping) {
  try {
    Queue queue = queue_of(parameters);
    queue.group_lane = grouping.add(queue);
    return queue;
  } catch (const std::invalid_argument&) {
    return {};
  }
}

}  // namespace

MG1Solver::MG1Solver(MG1Parameters parameters, std::optional<Queue> grouped)
    : Solver(parameters.on_unstable), parameters_(std::move(parameters)) {
  if (grouped) (void)queue_.get([&] { return std::move(*grouped); });
}

const Queue& MG1Solver::queue() const {
  return queue_.get([&] { return queue_of(parameters_); });
}

double MG1Solver::load() const { return parameters_.arrival_rate == 0 ? 0 : queue().load(); }
bool MG1Solver::is_stable() const { return detail::is_stable(queue()); }
std::string MG1Solver::stability_condition() const { return detail::stability_condition(queue()); }
Flows MG1Solver::flows() const { return solve_flows(parameters_, queue()); }

double MG1Solver::acceptance_probability() const {
  const Flows rates = flows();
  const double lost = rates.blocking_probability;
  return lost < 0.5 ? 1 - lost : rates.throughput / queue().customer_rate();
}

double MG1Solver::delay_probability() const {
  const Queue& own = queue();
  const bool takes_time = own.service->probability_anywhere(0, Side::lower) == 0;
  // A server who repeats vacations is never found ready.
  if (own.policy == Policy::multiple && parameters_.vacation->duration().mean() > 0) return 1;
  if (own.policy == Policy::none && takes_time && own.rate > 0) {
    // The first customer of each visit, and no other, starts at once.
    const Flows rates = flows();
    const double delayed = 1 - rates.switch_rate / rates.throughput;
    if (delayed > least_complement) return delayed;
  }
  return Solver::delay_probability();
}

Summary MG1Solver::summary() const {
  if (!queue().group_lane) {  // in a group of its own, the results below share one solve
    in_lanes::Grouping grouping;
    std::optional<Queue> alone = grouped_queue(parameters_, grouping);
    if (alone && alone->group_lane) return MG1Solver(parameters_, std::move(alone)).summary();
  }
  const Flows rates = flows();
  const Count present = number_in_system();
  const double waiting = number_waiting().mean();
  const double service = parameters_.service.mean();
  // Little's law, unless nobody comes.
  const bool flowing = parameters_.arrival_rate > 0;
  const bool stranded = !flowing && queue().threshold > 1;
  const double wait = flowing    ? waiting / rates.throughput
                      : stranded ? infinity
                                 : waiting_time().mean();
  const double served = flowing ? rates.throughput / rates.switch_rate : served_per_visit().mean();
  return {.utilization = rates.utilization,
          .throughput = rates.throughput,
          .blocking_probability = rates.blocking_probability,
          .empty_probability = present.pmf(0),
          .mean_number_in_system = present.mean(),
          .mean_number_waiting = waiting,
          .mean_waiting_time = wait,
          .mean_sojourn_time = wait + service,
          .mean_busy_period = served * service,
          .mean_served_per_visit = served,
          .switch_rate = rates.switch_rate,
          .delay_probability = stranded ? 1 : delay_probability()};
}

Count MG1Solver::number(Counted counted) const {
  if (parameters_.arrival_rate == 0) return constant_count(0);
  return queue().is_limited() ? limited::number(queue(), counted) : steady_number(queue(), counted);
}

Time MG1Solver::stay(bool with_service) const {
  if (parameters_.arrival_rate == 0 && queue().threshold > 1) {
    refuse("arrival_rate", "positive for a wait under a threshold to end", 0);
  }
  std::shared_ptr<const MG1Parameters> instant;
  if (queue().is_limited() && parameters_.vacation->duration().mean() == 0) {
    instant = std::make_shared<const MG1Parameters>(parameters_);
  }
  return rounded_time(queue(), queue().vacation, [=](const Queue& own, const auto& /*vacation*/) {
    auto wait = own.is_limited() ? limited::waiting_time(own) : detail::waiting_time(own);
    if (instant) wait = with_instant_returns(std::move(wait), *instant);
    if (with_service) return detail::sojourn_time(std::move(wait), own.service);
    return Access::wrap<Time>(std::move(wait));
  });
}

Time MG1Solver::waiting_time() const { return stay(false); }
Time MG1Solver::sojourn_time() const { return stay(true); }

Count MG1Solver::served_per_visit(const VisitStart& start) const {
  return queue().is_limited() ? limited::served_per_visit(queue(), start)
                              : detail::served_per_visit(queue(), start);
}

Time MG1Solver::busy_period(const VisitStart& start) const {
  return rounded_time(queue(), start.delay, [start](const Queue& own, const auto& delay) {
    VisitStart same = start;
    same.delay = delay;
    return own.is_limited() ? limited::busy_period(own, same) : detail::busy_period(own, same);
  });
}

std::vector<MG1> grouped_models(std::vector<MG1Parameters> all) {
  in_lanes::Grouping grouping;
  std::vector<MG1> models;
  models.reserve(all.size());
  for (MG1Parameters& parameters : all) {
    std::optional<Queue> queue = grouped_queue(parameters, grouping);
    models.push_back(ModelAccess::wrap<MG1>(
        std::make_shared<const MG1Solver>(std::move(parameters), std::move(queue))));
  }
  return models;
}

}  // namespace qcore::detail
