#include "qcore/mg1.hpp"

#include <stdexcept>

#include "models/mg1/rules.hpp"
#include "models/mg1/solver.hpp"
#include "models/mg1/transient/transient.hpp"

namespace qcore {

using namespace detail;

namespace {

const MG1Solver& solver_of(const MG1& model) { return ModelAccess::solver<MG1Solver>(model); }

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

Vacation::Vacation(Distribution duration, SetupRules rules)
    : Vacation(std::move(duration), false, {.threshold = rules.threshold}) {
  is_setup_ = true;
}

MG1::MG1(MG1Parameters parameters)
    : Model(std::make_shared<const MG1Solver>(checked(std::move(parameters)))) {}

const MG1Parameters& MG1::parameters() const { return solver_of(*this).parameters(); }

double MG1::switch_rate() const { return solver_of(*this).flows().switch_rate; }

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
  return steady(*this, [&] { return solver_of(*this).served_per_visit(); });
}

Count MG1::served_per_visit(Whole initial) const {
  const MG1Solver& solver = solver_of(*this);
  return solver.served_per_visit({.customers = check_initial(initial, 1, solver.queue().capacity)});
}

Time MG1::busy_period() const {
  return steady(*this, [&] { return solver_of(*this).busy_period({}); });
}

Time MG1::busy_period(Whole initial) const {
  const MG1Solver& solver = solver_of(*this);
  return solver.busy_period({.customers = check_initial(initial, 1, solver.queue().capacity)});
}

Time MG1::delay_busy_period() const {
  if (!parameters().vacation) {
    throw std::invalid_argument("delay must be given, since the model has no vacation");
  }
  return delay_busy_period(parameters().vacation->duration());
}

Time MG1::delay_busy_period(const Distribution& delay) const {
  if (parameters().arrival_rate == 0 || law_of(delay).mean() == 0) return delay;
  return solver_of(*this).busy_period({.delay = Access::share<InputLaw>(delay)});
}

}  // namespace qcore
