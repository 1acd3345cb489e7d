#include "qcore/mginf.hpp"

#include <cmath>

#include "models/infinite/busy_period.hpp"
#include "models/infinite/population.hpp"
#include "models/rules.hpp"
#include "qcore/errors.hpp"

namespace qcore {

using namespace detail;

MGInf::MGInf(MGInfParameters parameters)
    : parameters_(std::move(parameters)),
      emptiness_(std::make_shared<const Emptiness>(check_arrival_rate(parameters_.arrival_rate),
                                                   parameters_.service)) {}

double MGInf::load() const { return emptiness_->load(); }

Count MGInf::number_in_system() const {
  if (load() == infinity) {
    throw UnstableQueueError("the load is inf, and a steady state needs a finite load");
  }
  return population(load());
}

Count MGInf::number_in_system(double t, Whole initial) const {
  const std::size_t first = check_initial(initial, 0, no_bound);
  check_time(t);
  const InputLaw& service = emptiness_->service();
  const double mean = emptiness_->rate() * service.integrated_sf(t, Side::lower);
  if (mean == infinity) refuse("arrival_rate times t", "finite", mean);
  if (first == 0) return population(mean);
  return population(mean, {first, service.probability_anywhere(t, Side::upper),
                           service.probability_anywhere(t, Side::lower)});
}

Time MGInf::busy_period() const {
  if (load() == 0) return parameters_.service;
  return busy_time(emptiness_, Stretch::period);
}

Time MGInf::busy_cycle() const {
  const double rate = emptiness_->rate();
  if (rate == 0) refuse("arrival_rate", "positive for a busy cycle to end", rate);
  if (load() == 0) return Exponential({.rate = rate});
  return busy_time(emptiness_, Stretch::cycle);
}

double MGInf::renewal_function(double t) const {
  check_time(t);
  return load() == 0 ? 1 + emptiness_->rate() * t : emptiness_->renewal_function(t);
}

RenewalBounds MGInf::renewal_bounds(double t) const {
  const Emptiness& queue = *emptiness_;
  const double empty = queue.probability(check_time(t));
  return {empty + queue.rate() * queue.idle() * t, empty + queue.rate() * t};
}

RenewalAsymptote MGInf::renewal_asymptote() const {
  const Emptiness& queue = *emptiness_;
  if (load() == 0) return {queue.rate(), 1};
  return {queue.rate() * queue.idle(),
          queue.idle() + (queue.fall_moment(1) * queue.rate() * queue.rate()).value()};
}

}  // namespace qcore
