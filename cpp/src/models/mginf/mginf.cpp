#include "qcore/mginf.hpp"

#include <cmath>

#include "distributions/rounded_time.hpp"
#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
#include "models/mginf/busy_period.hpp"
#include "models/mginf/population.hpp"
#include "variables/count_table.hpp"

namespace qcore {

using namespace detail;

namespace {

class MGInfSolver final : public Solver {
 public:
  explicit MGInfSolver(MGInfParameters parameters)
      : Solver(parameters.on_unstable),
        parameters_(std::move(parameters)),
        emptiness_(check_arrival_rate(parameters_.arrival_rate), parameters_.service) {}

  [[nodiscard]] const MGInfParameters& parameters() const { return parameters_; }
  [[nodiscard]] const Emptiness& emptiness() const { return emptiness_; }

  double load() const override { return emptiness_.load(); }
  bool is_stable() const override { return load() < infinity; }
  std::string stability_condition() const override { return "a steady state needs a finite load"; }
  Model with_arrival_rate(double rate) const override {
    MGInfParameters scaled = parameters_;
    scaled.arrival_rate = rate;
    return MGInf(std::move(scaled));
  }
  double blocking_probability() const override { return 0; }
  double throughput() const override { return emptiness_.rate(); }
  double utilization() const override { return 0; }
  Count number_in_system() const override { return population(load()); }
  Count number_waiting() const override { return constant_count(0); }
  Time waiting_time() const override { return Deterministic(0); }
  Time sojourn_time() const override {
    return rounded_time(Access::share<InputLaw>(parameters_.service));
  }

 private:
  MGInfParameters parameters_;
  Emptiness emptiness_;
};

const Emptiness& emptiness_of(const MGInf& model) {
  return ModelAccess::solver<MGInfSolver>(model).emptiness();
}

Time busy_time_of(const MGInf& model, Stretch stretch) {
  return busy_time({ModelAccess::share(model), &emptiness_of(model)}, stretch);
}

}  // namespace

MGInf::MGInf(MGInfParameters parameters)
    : Model(std::make_shared<const MGInfSolver>(std::move(parameters))) {}

const MGInfParameters& MGInf::parameters() const {
  return ModelAccess::solver<MGInfSolver>(*this).parameters();
}

Count MGInf::number_in_system(double t, Whole initial) const {
  const std::size_t first = check_initial(initial, 0, no_bound);
  check_time(t);
  const InputLaw& service = emptiness_of(*this).service();
  const double mean = emptiness_of(*this).rate() * service.integrated_sf(t, Side::lower);
  if (mean == infinity) refuse("arrival_rate times t", "finite", mean);
  if (first == 0) return population(mean);
  return population(mean, {first, service.probability_anywhere(t, Side::upper),
                           service.probability_anywhere(t, Side::lower)});
}

Time MGInf::busy_period() const {
  if (load() == 0) return parameters().service;
  return busy_time_of(*this, Stretch::period);
}

Time MGInf::busy_cycle() const {
  const double rate = emptiness_of(*this).rate();
  if (rate == 0) refuse("arrival_rate", "positive for a busy cycle to end", rate);
  if (load() == 0) return Exponential({.rate = rate});
  return busy_time_of(*this, Stretch::cycle);
}

double MGInf::renewal_function(double t) const {
  check_time(t);
  return load() == 0 ? 1 + emptiness_of(*this).rate() * t : emptiness_of(*this).renewal_function(t);
}

RenewalBounds MGInf::renewal_bounds(double t) const {
  const Emptiness& queue = emptiness_of(*this);
  const double empty = queue.probability(check_time(t));
  return {empty + queue.rate() * queue.idle() * t, empty + queue.rate() * t};
}

RenewalAsymptote MGInf::renewal_asymptote() const {
  const Emptiness& queue = emptiness_of(*this);
  if (load() == 0) return {queue.rate(), 1};
  return {queue.rate() * queue.idle(),
          queue.idle() + (queue.fall_moment(1) * queue.rate() * queue.rate()).value()};
}

}  // namespace qcore
