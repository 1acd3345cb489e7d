#include "qcore/mg1.hpp"

#include <stdexcept>

#include "models/busy_period.hpp"
#include "models/flow_batches.hpp"
#include "models/limited/limited.hpp"
#include "models/lockstep/group.hpp"
#include "models/occupancy.hpp"
#include "models/rules.hpp"
#include "models/transient/transient.hpp"
#include "models/waiting.hpp"

namespace qcore {

using namespace detail;

namespace {

/// `solve(queue)` if the queue is stable. Otherwise an error, or `undefined()`.
template <class Result, class Solve>
Result steady(const MG1& model, Result (*undefined)(), const Solve& solve) {
  const Queue queue = queue_of(model);
  if (is_stable(queue)) return solve(queue);
  if (model.parameters().on_unstable == OnUnstable::raise) refuse_unstable(queue);
  return undefined();
}

Count steady_count(const MG1& model, Counted counted) {
  return steady(model, undefined_count, [&](const Queue& queue) {
    if (model.parameters().arrival_rate == 0) return constant_count(0);
    return queue.is_limited() ? limited::number(queue, counted) : steady_number(queue, counted);
  });
}

std::shared_ptr<const InvertedTime> wait_of(const MG1& model, const Queue& queue) {
  const MG1Parameters& parameters = model.parameters();
  if (parameters.arrival_rate == 0 && queue.threshold > 1) {
    refuse("arrival_rate", "positive for a wait under a threshold to end", 0);
  }
  auto wait = queue.is_limited() ? limited::waiting_time(queue) : waiting_time(queue);
  if (!queue.vacation || parameters.vacation.value().duration().mean() > 0) return wait;
  return with_instant_returns(std::move(wait), model);
}

Time visit_length(const Queue& queue, const VisitStart& start) {
  return queue.is_limited() ? limited::busy_period(queue, start) : busy_period(queue, start);
}

std::vector<Count> numbers_at(const std::shared_ptr<const Transient>& transient,
                              std::span<const double> times) {
  std::vector<Count> counts;
  counts.reserve(times.size());
  for (const double t : times) counts.push_back(number_at(transient, t));
  return counts;
}

}  // namespace

Vacation::Vacation(Distribution duration, bool repeats, VisitRules rules)
    : duration_(std::move(duration)), repeats_(repeats), rules_(rules) {
  check_threshold(rules.threshold);
  check_limit(rules.limit);
}

MG1::MG1(MG1Parameters parameters) : parameters_(std::move(parameters)) {
  parameters_.arrival_rate = check_arrival_rate(parameters_.arrival_rate);
  check_capacity(parameters_.capacity);
  check_threshold_fits(parameters_.vacation, parameters_.capacity);
}

double MG1::load() const {
  return parameters_.arrival_rate == 0 ? 0 : queue_of(parameters_).load();
}
bool MG1::is_stable() const { return detail::is_stable(queue_of(parameters_)); }

double MG1::blocking_probability() const { return solve_flows(*this).blocking_probability; }
double MG1::throughput() const { return solve_flows(*this).throughput; }
double MG1::utilization() const { return solve_flows(*this).utilization; }
double MG1::switch_rate() const { return solve_flows(*this).switch_rate; }

Summary MG1::summary() const {
  MG1 seated = *this;  // so that these three share one solve
  if (!seat_) lockstep::seat_together({&seated, 1});
  const Flows rates = solve_flows(seated);
  const Count present = seated.number_in_system();
  const double waiting = seated.number_waiting().mean();
  const double service = parameters_.service.mean();
  // Little's law, unless nobody comes.
  const bool flowing = parameters_.arrival_rate > 0;
  const bool stranded = parameters_.vacation && parameters_.vacation->rules().threshold.value() > 1;
  const double wait = flowing    ? waiting / rates.throughput
                      : stranded ? infinity
                                 : waiting_time().mean();
  const double served = flowing ? rates.throughput / rates.switch_rate : served_per_visit().mean();
  return {.load = load(),
          .utilization = rates.utilization,
          .throughput = rates.throughput,
          .blocking_probability = rates.blocking_probability,
          .empty_probability = present.pmf(0),
          .mean_number_in_system = present.mean(),
          .mean_number_waiting = waiting,
          .mean_waiting_time = wait,
          .mean_sojourn_time = wait + service,
          .mean_busy_period = served * service,
          .mean_served_per_visit = served,
          .switch_rate = rates.switch_rate};
}

Count MG1::number_in_system() const { return steady_count(*this, Counted::in_system); }
Count MG1::number_waiting() const { return steady_count(*this, Counted::waiting); }

Count MG1::number_in_system(double t, Whole initial) const {
  return number_at(transient_of(*this, initial), t);
}

Count MG1::number_in_system(double t, OneBatch /*initial*/) const {
  return number_at(transient_of(*this, std::nullopt), t);
}

std::vector<Count> MG1::number_in_system(std::span<const double> t, Whole initial) const {
  return numbers_at(transient_of(*this, initial), t);
}

std::vector<Count> MG1::number_in_system(std::span<const double> t, OneBatch /*initial*/) const {
  return numbers_at(transient_of(*this, std::nullopt), t);
}

Count MG1::served_per_visit() const {
  return steady(*this, undefined_count, [](const Queue& queue) {
    return queue.is_limited() ? limited::served_per_visit(queue, {})
                              : detail::served_per_visit(queue, {});
  });
}

Time MG1::waiting_time() const {
  return steady(*this, undefined_time,
                [&](const Queue& queue) { return Access::wrap<Time>(wait_of(*this, queue)); });
}

Time MG1::sojourn_time() const {
  return steady(*this, undefined_time, [&](const Queue& queue) {
    return detail::sojourn_time(wait_of(*this, queue), queue.service);
  });
}

Time MG1::busy_period() const {
  return steady(*this, undefined_time, [](const Queue& queue) { return visit_length(queue, {}); });
}

Time MG1::busy_period(Whole initial) const {
  const Queue queue = queue_of(*this);
  return visit_length(queue, {.customers = check_initial(initial, 1, queue.capacity)});
}

Time MG1::delay_busy_period() const {
  if (!parameters_.vacation) {
    throw std::invalid_argument("delay must be given, since the model has no vacation");
  }
  return delay_busy_period(parameters_.vacation->duration());
}

Time MG1::delay_busy_period(const Distribution& delay) const {
  if (parameters_.arrival_rate == 0 || law_of(delay).mean() == 0) return delay;
  return visit_length(queue_of(*this), {.delay = Access::share<InputLaw>(delay)});
}

}  // namespace qcore
