#include "arrivals/fit/criterion.hpp"

#include <cmath>

#include "arrivals/fit/model_congestion.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

// The mean and the 99th percentile are what a fit is for. The others keep it honest: without a
// ceiling on the pairs, vast bursts just too rare for the percentile could supply the mean. They
// get more room, since a log's worst burst ends where a model's tail goes on. In the order of
// `Measure`.
constexpr double main_tolerance = 0.08;
constexpr std::array<double, measures_per_queue> measure_tolerances{0.25, main_tolerance, 0.6, 0.4,
                                                                    main_tolerance};
constexpr std::array<double, measures_per_queue> measure_floors{0.02, 0.02, 0.05, 0, 0};
constexpr double peakedness_tolerance = 0.25;

/// Ties would draw rates up without end, and stiff processes are slow to solve. Rates that sum to
/// this many times the arrival rate cost as much as one tolerance.
constexpr double dear_rates = 2000;

/// With e an error in tolerances and this c, a main residual is e sqrt(1 + (e / c)^2), and another
/// is c asinh(e / c). Like the tolerances, it was set on the logs of benchmarks/synthetic_logs.py.
constexpr double large_error = 3;

/// A model's queue grows without bound as the load nears 1, and a log's cannot.
double load_slack(double load) { return load > 0.85 ? 6 : load > 0.72 || load < 0.07 ? 2.5 : 1; }

/// At high loads a log has few busy periods, and its tail is only the top of the longest.
/// Without this room, the mean of a single day's cycle fell to 0.6 of the log's.
double tail_slack(double load) { return load > 0.57 ? 2 : 1; }

/// A lenient criterion tolerates a miss that this relative change of the load would explain. At
/// 0.01 the search still often stalled on rounded cycles like those of
/// benchmarks/synthetic_logs.py.
constexpr double load_tolerance = 0.02;

/// The Jacobian of the residuals, once each has passed through a function with that slope.
std::function<Jacobian()> chained(std::function<Jacobian()> inner, Vector slopes) {
  return [inner = std::move(inner), slopes = std::move(slopes)] {
    Jacobian jacobian = inner();
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      for (double& entry : jacobian[k]) entry *= slopes[k];
    }
    return jacobian;
  };
}

}  // namespace

FitCriterion::FitCriterion(std::span<const double> gaps)
    : gaps_(static_cast<double>(gaps.size())), holding_times_(holding_times(gaps.size())) {
  const Congestion observed = observed_congestion(gaps);
  auto value = observed.begin();
  for (std::size_t queue = 0; queue < test_queues.size(); ++queue) {
    const auto [load, share] = test_queues[queue];
    // About four standard errors of the mean of M/M/1 (Whitt, "Planning queueing simulations").
    const double noise = 4 / (std::sqrt(gaps_ * share * load) * (1 - load));
    for (std::size_t k = 0; k < measures_per_queue; ++k) {
      const double slack = std::max(load_slack(load), k > found_mean ? tail_slack(load) : 1);
      targets_.push_back({.value = *value++,
                          .floor = measure_floors[k],
                          .tolerance = measure_tolerances[k] * slack,
                          .noise = k == found_pairs ? 2 * noise : noise,
                          .is_main = (k == found_mean || k == found_99) && load_slack(load) == 1,
                          .is_ceiling = k == found_pairs});
    }
  }
  for (const double holding : holding_times_) {
    targets_.push_back(
        {*value++, 0, peakedness_tolerance, 3 * std::sqrt(holding / gaps_), false, false});
  }
}

double FitCriterion::steepness(std::size_t queue, std::size_t measure) const {
  const auto value = [&](std::size_t at) {
    const Target& target = targets_[at * measures_per_queue + measure];
    return target.value + target.floor;
  };
  double least = infinity;
  for (const std::size_t next : {queue - 1, queue + 1}) {
    if (next >= test_queues.size() || test_queues[next].share != test_queues[queue].share) continue;
    least = std::min(least, std::log(value(next) / value(queue)) /
                                std::log(test_queues[next].load / test_queues[queue].load));
  }
  return least;
}

FitCriterion FitCriterion::lenient() const {
  FitCriterion wider = *this;
  for (std::size_t k = 0; k < test_queues.size() * measures_per_queue; ++k) {
    const double explained =
        load_tolerance * steepness(k / measures_per_queue, k % measures_per_queue);
    wider.targets_[k].tolerance = std::max(targets_[k].tolerance, explained);
  }
  return wider;
}

Residuals FitCriterion::errors(const TransitionRates& rates) const {
  const UnitProcess process(rates);
  auto [values, jacobian] = model_congestion(process, holding_times_);
  Vector slopes;
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    const Target& target = targets_[k];
    const double fitted = values[k] + target.floor;
    values[k] = std::log(fitted / (target.value + target.floor)) / target.tolerance;
    slopes.push_back(1 / (fitted * target.tolerance));
  }
  Vector charges;
  process.rates.for_each(
      [&](double rate, std::size_t, std::size_t, bool) { charges.push_back(rate / dear_rates); });
  values.push_back(sum(charges));
  return {std::move(values), [of_ratios = chained(std::move(jacobian), slopes), charges] {
            Jacobian all = of_ratios();
            all.push_back(charges);
            return all;
          }};
}

Residuals FitCriterion::weighed(Residuals errors) const {
  Vector slopes;
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    double& error = errors.values[k];
    const double root = std::hypot(1, error / large_error);
    const bool is_firm = targets_[k].is_main || (targets_[k].is_ceiling && error > 0);
    slopes.push_back(is_firm ? 2 * root - 1 / root : 1 / root);
    error = is_firm ? error * root : large_error * std::asinh(error / large_error);
  }
  return {std::move(errors.values), chained(std::move(errors.jacobian), std::move(slopes))};
}

// Each state makes queues dearer to solve, so the tolerances widen with the states n: the main ones
// by the factor 1 + n / 12, which allows a ratio of 1.1 at 2 states and of 1.2 at 16. The allowance
// for noise is that of Poisson arrivals over n, since a log that needs many states is not Poisson.
bool FitCriterion::is_met(const TransitionRates& rates) const {
  const Vector misses = errors(rates).values;
  const auto states = static_cast<double>(rates.size());
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    const double widening = 1 + states / (targets_[k].is_main ? 12 : 5);
    const double allowed = targets_[k].tolerance * widening + targets_[k].noise / states;
    if (!(std::abs(misses[k]) * targets_[k].tolerance <= allowed)) return false;
  }
  return true;
}

double FitCriterion::worst_factor(const TransitionRates& rates) const {
  const Vector misses = errors(rates).values;
  double worst = 0;
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    const Target& target = targets_[k];
    if (target.is_main)
      worst = std::max(worst, std::abs(misses[k]) * main_tolerance - target.noise);
  }
  return std::exp(worst);
}

}  // namespace qcore::detail
