#include "qcore/model.hpp"

#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
#include "models/common/stability.hpp"
#include "qcore/errors.hpp"

namespace qcore {

namespace detail {

bool Solver::has_steady_state() const {
  if (is_stable()) return true;
  if (on_unstable_ == OnUnstable::raise) refuse_unstable(load(), stability_condition());
  return false;
}

Model Solver::with_arrival_rate(double /*rate*/) const {
  throw NotImplementedError(
      "max_arrival_rate needs a queue of one class. With priorities, sweep the rate of one class "
      "as an array");
}

double Solver::delay_probability() const { return waiting_time().sf(0); }

double Solver::service_level(double within) const {
  return acceptance_probability() * waiting_time().cdf(within);
}

double Solver::done_within(double time) const {
  return acceptance_probability() * sojourn_time().cdf(time);
}

Summary Solver::summary() const {
  const Count present = number_in_system();
  return {.utilization = utilization(),
          .throughput = throughput(),
          .blocking_probability = blocking_probability(),
          .empty_probability = present.pmf(0),
          .mean_number_in_system = present.mean(),
          .mean_number_waiting = number_waiting().mean(),
          .mean_waiting_time = waiting_time().mean(),
          .mean_sojourn_time = sojourn_time().mean(),
          .delay_probability = delay_probability()};
}

}  // namespace detail

using namespace detail;

double Model::load() const { return solver_->load(); }
bool Model::is_stable() const { return solver_->is_stable(); }

double Model::blocking_probability() const {
  return steady(*this, [&] { return solver_->blocking_probability(); });
}

double Model::throughput() const {
  return steady(*this, [&] { return solver_->throughput(); });
}

double Model::utilization() const {
  return steady(*this, [&] { return solver_->utilization(); });
}

double Model::delay_probability() const {
  return steady(*this, [&] { return solver_->delay_probability(); });
}

Count Model::number_in_system() const {
  return steady(*this, [&] { return solver_->number_in_system(); });
}

Count Model::number_waiting() const {
  return steady(*this, [&] { return solver_->number_waiting(); });
}

Time Model::waiting_time() const {
  return steady(*this, [&] { return solver_->waiting_time(); });
}

Time Model::sojourn_time() const {
  return steady(*this, [&] { return solver_->sojourn_time(); });
}

double Model::service_level(double within) const {
  check_within(within);
  return steady(*this, [&] { return solver_->service_level(within); });
}

Summary Model::summary(std::optional<double> within) const {
  Summary all = solver_->has_steady_state() ? solver_->summary() : Summary();
  all.load = load();
  if (within) all.service_level = service_level(*within);
  return all;
}

}  // namespace qcore
