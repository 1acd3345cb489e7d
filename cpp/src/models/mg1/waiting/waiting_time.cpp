#include "models/mg1/waiting/waiting_time.hpp"

#include "models/common/stability.hpp"
#include "models/mg1/lanes/group.hpp"
#include "models/mg1/steady/means.hpp"
#include "models/mg1/waiting/sampled_wait.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {

const WaitingTime::Weights& WaitingTime::weights() const {
  return weights_.get([&] {
    const InputLaw& service = *queue_.service;
    Weights made{Idle::of(queue_), queue_.slack(), service.probability_anywhere(0, Side::lower)};
    if (queue_.is_finite()) {
      Cycle cycle(queue_, made.idle, queue_.capacity);
      made.starts = cycle.starts();
      const double served = sum(made.starts);
      for (double& start : made.starts) start /= served;
      // Left of the axis, high powers would magnify the rounding of subnormal weights.
      trim(made.starts, vanishing);
      double so_far = 0;
      for (std::size_t n = 0; n < made.starts.size(); ++n) {
        if (so_far == 0 && n + 1 < queue_.capacity) made.least = n;
        if (so_far < negligible && n + 1 < queue_.capacity) made.usual_least = n;
        so_far += made.starts[n];
        made.ahead += static_cast<double>(n + 1) * made.starts[n];
      }
      made.unit = cycle.idle_weight() / served;
      made.places = queue_.batch->tails(queue_.capacity);
      trim(made.places, vanishing);
      made.service = std::make_unique<ResidualTime>(queue_.rate, service, queue_.capacity);
      if (queue_.vacation)
        made.vacation =
            std::make_unique<ResidualTime>(queue_.rate, *queue_.vacation, queue_.capacity);
    } else {
      const double length = made.idle.length(queue_);
      made.unit = queue_.slack() / (length * queue_.batch->mean());
      made.away = Idle{made.idle.vacations}.length(queue_) / length;
    }
    if (arriving_ == Arriving::at_work) made.idle = {{}, made.idle.ready};
    if (queue_.is_finite()) made.absences = made.idle.absences(queue_, queue_.capacity).head;
    if (!made.idle.off.empty()) {
      made.off = std::make_unique<SwitchedOff>(queue_, made.idle.off);
      made.cold = made.unit * made.off->first();
    }
    if (arriving_ == Arriving::on_vacation) {
      made.idle.ready = 0;
      made.starts.clear();
    }
    made.delay = std::make_unique<ThresholdDelay>(queue_, made.idle.vacations);
    if (service.edges().empty()) return made;
    if (queue_.capacity > 1) {
      made.second =
          made.unit * made.idle.ready * queue_.batch->probability_anywhere(1, Side::upper);
    }
    if (!queue_.is_finite() && queue_.batch->is_single()) {
      made.residual = made.unit * made.idle.ready * queue_.rate;  // the first term of Benes' series
    }
    return made;
  });
}

InvertedTime::Parts WaitingTime::parts() const {
  if (!queue_.vacation || (!queue_.is_finite() && queue_.policy != Policy::single)) return {};
  Parts all{std::make_shared<WaitingTime>(queue_, Arriving::at_work)};
  if (weights().unit * weights().idle.length(queue_) > vanishing) {
    all.push_back(std::make_shared<WaitingTime>(queue_, Arriving::on_vacation));
  }
  return all;
}

double WaitingTime::highest_power(double size) const {
  if (!queue_.is_finite()) return static_cast<double>(queue_.threshold);
  // With geometric weights, the mean power grows in step with the transform.
  return std::min(static_cast<double>(queue_.capacity), weights().ahead * std::max(1.0, size));
}

double WaitingTime::tail_index() const {
  // In a finite buffer, nobody is accepted late in a long period.
  if (!queue_.is_finite())
    return queue_.rate == 0 ? queue_.service->tail_index() : queue_.tail_index() - 1;
  if (queue_.capacity > 1) return queue_.tail_index();
  return queue_.vacation ? queue_.vacation->tail_index() : infinity;
}

Support WaitingTime::support() const {
  const bool meets_nobody = queue_.rate == 0 && queue_.batch->is_single();
  const double longest = meets_nobody ? 0 : queue_.service->support().high;
  const double ahead = queue_.is_finite() ? static_cast<double>(queue_.capacity - 1) : infinity;
  const double serving = ahead == 0 || longest == 0 ? 0 : ahead * longest;
  if (queue_.threshold > queue_.batch->smallest()) return {0, infinity};
  return {0, serving + (queue_.vacation ? queue_.vacation->support().high : 0)};
}

double WaitingTime::typical_value() const {
  const double scale = queue_.service->mean() + (queue_.vacation ? queue_.vacation->mean() : 0);
  if (queue_.threshold > 1)
    return scale + static_cast<double>(queue_.threshold - 1) / queue_.customer_rate() / 2;
  if (queue_.is_finite() && queue_.load() > 1) return scale * static_cast<double>(queue_.capacity);
  return scale > 0 ? scale / (queue_.is_finite() ? 1 : queue_.slack()) : 1;
}

double WaitingTime::tail_guess(double p) const {
  if (tail_index() <= 2 || queue_.rate == 0) return typical_value();
  // An exponential tail with these two moments: after a delay, or else with an atom at zero.
  const Extended first = moment_among(1, 2);
  const double mean = first.value();
  const double spread = (moment(2) / (first * first)).value();  // 1 + cv^2
  const double guess = spread <= 2
                           ? 1 - std::sqrt(std::max(spread - 1, 0.0)) * (std::log(p) + 1)
                           : std::clamp(spread / 2 * std::log(2 / (spread * p)), 1.0, 1 / p);
  return mean * guess > 0 && mean * guess < 1e300 ? mean * guess : typical_value();
}

double WaitingTime::quantile(double p, Side side) const {
  const std::optional<double> quick = sampled_quantile(p, side);
  return quick ? *quick : InvertedTime::quantile(p, side);
}

std::shared_ptr<const TimeSampler> WaitingTime::sampler() const {
  return arriving_ == Arriving::any_time ? wait_sampler(queue_) : nullptr;
}

Regularity WaitingTime::regularity() const {
  Regularity regularity = queue_.regularity();
  const auto threshold = static_cast<double>(queue_.threshold);
  if (queue_.policy == Policy::setup) {
    const auto sizes = static_cast<double>(queue_.batch->reach(1));
    regularity.cost += threshold * (20 + 2 * std::min(threshold, sizes));
  } else if (threshold > 1) {
    regularity.cost = 25 * regularity.cost + 12 * threshold * std::min(threshold, 60.0);
  }
  if (queue_.is_finite()) {
    const auto width = [](const std::unique_ptr<ResidualTime>& period) {
      return period ? period->residuals(Complex()).size() : 0;
    };
    // Each place takes a step of Horner's rule, and each residual a quotient. In a small buffer
    // they are not worth counting. Batches are added to the counts one by one.
    const std::size_t places = queue_.capacity <= 256 || queue_.vacation
                                   ? queue_.capacity
                                   : queue_.capacity - weights().usual_least;
    const std::size_t residuals =
        places <= 256
            ? places
            : std::max({width(weights().service), width(weights().vacation), std::size_t{256}});
    const std::size_t passes = queue_.batch->entries().size() == 1 ? 0 : width(weights().service);
    const std::size_t per_place = queue_.batch->is_single() ? 4 : 40 + 12 * passes;
    regularity.cost += static_cast<double>(places * per_place + 36 * residuals);
  }
  return regularity;
}

/// The sum of P(X > l) f^l over the places l >= 1 of a batch that finds the system empty, less its
/// atom. The complement is that sum at f = 1, less its value.
Transform WaitingTime::later_places(Transform service) const {
  if (queue_.batch->is_single()) return {0, 0};
  const Weights& own = weights();
  const BatchLaw& batch = *queue_.batch;
  const auto sum_at = [&](Transform f) -> Complex {
    if (!queue_.is_finite()) return batch.later_places_at(f);
    Complex sum = 0;
    for (std::size_t l = own.places.size(); l-- > 1;) sum = (sum + own.places[l]) * f.value;
    return sum;
  };
  const Complex value = sum_at(service);
  return {own.instant > 0 ? value - sum_at({own.instant, 1 - own.instant}) : value,
          sum_at({1, 0}) - value};
}

double WaitingTime::atom() const {
  const Weights& own = weights();
  if (own.off) {
    const double at_once = queue_.vacation->probability_anywhere(0, Side::lower);
    return std::min(at_once * (own.cold + own.unit * own.off->later_atom(own.instant)), 1.0);
  }
  const double instant_places = later_places({0, 1}).value.real();  // minus their atom
  return std::min(own.unit * own.idle.ready * (1 - instant_places), 1.0);
}

Transform WaitingTime::transform(Complex s) const {
  if (s == 0.0) return {1, 0};
  const Transform rest = beyond_atom(s);
  return {rest.value + atom(), rest.complement};
}

Transform WaitingTime::beyond_atom(Complex s) const {
  const auto absence = [&] {
    const bool counts = weights().off || !weights().idle.vacations.empty();
    return counts ? queue_.vacation->transform(s) : Transform{1, 0};
  };
  const Transform result =
      queue_.is_finite() ? bounded_transform(s) : unbounded_transform(s, absence());
  return s.real() < 0 && !is_finite(result.value) ? divergent : result;
}

/// With no buffer only a vacation or a setup can overflow, and the transform is linear in its own.
/// So that is scaled down to a size at which it still dwarfs the other terms.
Complex WaitingTime::log_transform(Complex s) const {
  if (queue_.is_finite()) return bounded_log_transform(s);
  const bool is_linear = weights().off || (queue_.threshold == 1 && weights().away > 0);
  if (!is_linear) return infinity;
  const double excess = queue_.vacation->log_transform(s.real()).real() - overflowing_exponent;
  if (excess == infinity) return infinity;
  if (excess <= 0) return std::log(beyond_atom(s).value);
  const Transform absence = delay_transform(excess - queue_.vacation->log_transform(s));
  return excess + std::log(unbounded_transform(s, absence).value);
}

/// With theta = theta(f), the customers of a cycle sum to
///     X(f) (ready s + rate r(f) (1 - h(s))) / (s - theta),
/// where X generates the places in a batch and r the vacations. A threshold adds its delay.
Transform WaitingTime::unbounded_transform(Complex s, Transform absence) const {
  const Weights& own = weights();
  const InputLaw& service = *queue_.service;
  const Transform f = service.transform(s);
  const Complex theta = queue_.batch->is_single() ? queue_.rate * f.complement : queue_.theta(f);
  Complex excess = queue_.load() * s - theta;  // s - theta - (1 - load) s
  Complex divisor = s - theta;
  if (own.slack < heavy_traffic_slack) {
    excess = queue_.customer_rate() * service.transform_remainder(s) +
             queue_.rate * queue_.batch->remainder_at(f);
    divisor = own.slack * s + excess;
  }
  if (s.real() < 0 && s.imag() == 0 && !(divisor.real() < 0)) return divergent;
  // Pollaczek and Khinchine's factor, which is 1 - load plus `queued`.
  const Complex inverse = reciprocal(divisor);
  const Transform queued{own.slack * theta * inverse, excess * inverse};
  if (!queue_.vacation && queue_.batch->is_single()) return queued;

  if (own.off) return setup_transform(s, f, absence, queued);

  const Transform places = later_places(f);
  const double unit = own.unit / queue_.slack();
  const double ready = unit * own.idle.ready;
  const double instant = atom() / queue_.slack();
  double share = ready * queue_.batch->mean();                      // of the customers
  Transform idle{ready * places.value, ready * places.complement};  // less its atom
  Complex delay = 0;
  if (!own.idle.vacations.empty()) {
    const Complex away = unit * queue_.rate * polynomial_at(own.idle.vacations, f.value) *
                         absence.complement / s * (queue_.batch->mean() - places.complement);
    idle = {idle.value + away, idle.complement + (own.away - away)};
    share += own.away;
    delay = own.unit * (*own.delay)(s);
  }
  const Complex factor = queue_.slack() + queued.value;
  return {queued.value * instant + factor * idle.value + delay,
          share * queued.complement + factor * idle.complement - delay};
}

/// The customers who find the server switched off, less their atom at zero.
Complex WaitingTime::switched_off(const SwitchedOff::Sum& sum, Complex setup) const {
  const Weights& own = weights();
  const double at_once = queue_.vacation->probability_anywhere(0, Side::lower);
  const double later_atom = at_once > 0 ? at_once * own.off->later_atom(own.instant) : 0;
  return own.cold * (setup - at_once) + own.unit * (setup * sum.later - later_atom);
}

/// With a setup, the customers of a cycle sum to
///     X(f) (u(f) h(s) s + rate (1 - h(s))) / (s - theta),
/// where u generates the time switched off. The wait for the threshold adds its delay.
Transform WaitingTime::setup_transform(Complex s, Transform service, Transform setup,
                                       Transform queued) const {
  const Weights& own = weights();
  const SwitchedOff::Sum found_off = (*own.off)(s, service);
  const double unit = own.unit / queue_.slack();
  const double batch = queue_.batch->mean();
  const Complex missing = later_places(service).complement;
  const Transform places{batch - missing, missing};
  Transform off{0, 0};
  double later = 0;  // the time spent with more than j
  for (std::size_t j = own.idle.off.size(); j-- > 0; later += own.idle.off[j]) {
    off = {off.value * service.value + own.idle.off[j],
           off.complement * service.value + later * service.complement};
  }
  const Transform before =
      Transform{places.value * off.value, missing * later + places.value * off.complement} * setup;
  const Complex during = queue_.rate * setup.complement / s * places.value;
  const Complex factor = queue_.slack() + queued.value;
  const Complex lost = before.complement + (queue_.rate * queue_.vacation->mean() * batch - during);
  return {
      unit * (factor * during + queued.value * before.value) + switched_off(found_off, setup.value),
      queued.complement + unit * factor * lost - own.unit * setup.value * found_off.delay};
}

Series WaitingTime::unbounded_series(std::size_t order) const {
  const Weights& own = weights();
  const Series longer =
      queue_.service->moment_series(queue_.rate == 0 ? order : order + 1).truncated(order + 1);
  const Series service = longer.truncated(order);
  const Series places = queue_.batch->binomial_moments(order + 1).lowered().compose(service);
  const Series work = queue_.arrival_series(order + 1).compose(longer).lowered();  // theta / s
  Series idle = own.idle.ready;
  Series delay = (*own.delay)(order);
  if (queue_.vacation) {
    const Series absence = queue_.vacation->moment_series(order + 1);
    const Series during = absence.lowered() * queue_.rate;
    if (own.off) {
      const Series setup = absence.truncated(order);
      idle = about_one(own.idle.off, order).compose(service) * setup + during;
      delay = own.off->delay(service) * setup;
    } else {
      idle += about_one(own.idle.vacations, order).compose(service) * during;
    }
  }
  return (places * idle / (-work).with_constant(queue_.slack()) + delay) * own.unit;
}

Extended WaitingTime::moment(std::size_t order) const {
  if (order == 1 && arriving_ == Arriving::any_time) {
    const std::optional<double> mean =
        queue_.is_finite() ? in_lanes::mean_wait(queue_) : closed_form_mean(queue_, MeanOf::wait);
    if (mean) return *mean;
  }
  return moment_among(order, order);
}

Extended WaitingTime::moment_among(std::size_t order, std::size_t highest) const {
  const auto expand = [&](std::size_t length) {
    return queue_.is_finite() ? bounded_series(length) : unbounded_series(length);
  };
  return moments_.get(order, tail_index(), expand, highest);
}

/// The customer who starts a setup waits for just that, which is then taken in the time domain.
bool WaitingTime::has_rough_setup() const {
  return weights().cold > 0 && !queue_.vacation->edges().empty();
}

Transform WaitingTime::remainder(Complex s) const {
  Transform rest = beyond_atom(s);
  const Weights& own = weights();
  if (has_rough_setup()) {
    const Transform setup = queue_.vacation->transform(s);
    rest.value -= own.cold * (setup.value - queue_.vacation->probability_anywhere(0, Side::lower));
    rest.complement -= own.cold * setup.complement;
  }
  if (own.second == 0 && own.residual == 0) return rest;
  const Transform f = queue_.service->transform(s);
  rest.value -= own.second * (f.value - own.instant) + own.residual * f.complement / s;
  rest.complement -=
      own.second * f.complement + own.residual * (queue_.service->mean() - f.complement / s);
  return rest;
}

double WaitingTime::known_probability(double x, Side side) const {
  const Weights& own = weights();
  if (has_rough_setup()) {
    const InputLaw& setup = *queue_.vacation;
    const double at_once = side == Side::lower ? setup.probability_anywhere(0, side) : 0;
    return own.cold * (setup.probability_anywhere(x, side) - at_once);
  }
  if (own.second == 0 && own.residual == 0) return 0;
  const InputLaw& service = *queue_.service;
  return own.second *
             (service.probability_anywhere(x, side) - (side == Side::lower ? own.instant : 0)) +
         own.residual * service.integrated_sf(x, side);
}

double WaitingTime::known_density(double x) const {
  const Weights& own = weights();
  if (has_rough_setup()) return own.cold * queue_.vacation->density_anywhere(x);
  if (own.second == 0 && own.residual == 0) return 0;
  const InputLaw& service = *queue_.service;
  return own.second * service.density_anywhere(x) +
         own.residual * service.probability_anywhere(x, Side::upper);
}

}  // namespace qcore::detail
