#include "sizing/greatest_rate.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "numerics/solve/minimum.hpp"
#include "numerics/solve/roots.hpp"
#include "runtime/checks.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {
namespace {

/// The root finder needs finite values. No ratio of doubles has a greater logarithm.
constexpr double greatest_excess = 1500;
/// Rates are halved this often before the steps grow. No ordinary answer lies further down.
constexpr int plain_halvings = 12;

struct Trial {
  double rate;
  Shortfall shortfall;

  [[nodiscard]] bool is_met() const { return shortfall.excess <= 0; }
};

using Trials = std::function<Trial(double rate)>;

/// A rate below `start` that meets the targets.
Trial met_below(const Trials& trial, const Trial& start, const RateSearch& search) {
  Trial best = start;
  double factor = 2;
  for (int step = 1; best.rate > search.least; ++step) {
    if (step > plain_halvings) factor *= factor;
    const Trial next = trial(std::max(best.rate / factor, search.least));
    if (next.is_met()) return next;
    if (next.shortfall.excess > best.shortfall.excess) break;
    best = next;
  }
  // If the results have turned, the rates that meet the targets may lie between two trials.
  const Minimum least = unimodal_minimum(
      [&](double octaves) { return trial(best.rate * std::exp2(octaves)).shortfall.excess; },
      {.start = 0,
       .stride = 0.5,
       .low = best.rate > search.least ? -1.0 : 0.0,
       .high = 1,
       .resolution = std::sqrt(search.tolerance)});
  best = trial(best.rate * std::exp2(least.point));
  if (best.is_met()) return best;
  if (*best.shortfall.target == '\0') {
    throw std::invalid_argument("the queue is unstable at every arrival rate");
  }
  throw std::invalid_argument(std::string("no arrival rate meets the target of ") +
                              best.shortfall.target + ": the best result is " +
                              to_text(best.shortfall.result));
}

}  // namespace

Shortfall Shortfall::of(const Staffing& targets, const std::function<double(Measure)>& result) {
  Shortfall worst{-infinity};
  for (const Target& target : targets_of(targets)) {
    const double value = result(target.measure);
    const double factor =
        target.is_floor() ? std::max(1 - value, 0.0) / (1 - target.bound) : value / target.bound;
    const double excess = target.is_met(value) ? std::min(std::log(factor), 0.0)
                                               : std::fmax(std::log(factor), epsilon);
    if (excess >= worst.excess) worst = {excess, target.name, value};
  }
  return worst;
}

double greatest_rate(const std::function<Shortfall(double)>& shortfall, const RateSearch& search) {
  const Trials trial = [&](double rate) {
    check_interrupt();
    ErrorReport ignored;
    const ErrorCapture capture(ignored);
    return Trial{rate, shortfall(rate)};
  };
  Trial met = trial(search.start);
  if (!met.is_met()) met = met_below(trial, met, search);
  Trial missed = met;
  while (missed.is_met()) {
    if (missed.rate >= search.most) return infinity;
    met = std::exchange(missed, trial(std::min(2 * missed.rate, search.most)));
  }
  // The root finder gives the upper end of its bracket, so the rates go in with a minus sign.
  const auto excess = [](const Trial& at) {
    return std::clamp(at.shortfall.excess, -greatest_excess, greatest_excess);
  };
  const double rate = -find_crossing([&](double x) { return excess(trial(-x)); }, -missed.rate,
                                     -met.rate, excess(missed), excess(met), search.tolerance);
  (void)shortfall(rate);
  return rate;
}

void check_rate_targets(const Staffing& targets) {
  check_targets(targets);
  if (targets.patience || targets.busyness || targets.initial.value() != 0 ||
      targets.waiting_room.value() != infinity) {
    throw std::invalid_argument(
        "max_arrival_rate takes only targets: patience and room are those of the queue itself");
  }
}

}  // namespace qcore::detail
