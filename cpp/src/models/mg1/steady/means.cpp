#include "models/mg1/steady/means.hpp"

#include <cmath>

#include "models/common/stability.hpp"

namespace qcore::detail {
namespace {

void add_wait(const Queue& queue, MeanFormula& formula) {
  formula.slope = queue.service->mean_residual();
  if (!queue.batch->is_single()) {
    const double ahead_in_batch = (queue.batch->binomial_moments(2)[2] / formula.batch).value();
    formula.start = ahead_in_batch * formula.mean_service;
  }
  if (queue.vacation) formula.delay = queue.vacation->mean_residual();
}

}  // namespace

std::optional<MeanFormula> mean_formula(const Queue& queue, MeanOf what) {
  const bool repeats = queue.policy == Policy::multiple && what != MeanOf::busy_period;
  if (!(queue.policy == Policy::none || repeats) || queue.is_finite() || queue.is_limited() ||
      queue.threshold > 1 || (repeats && !(queue.vacation->mean() > 0))) {
    return {};
  }
  MeanFormula formula{queue.batch->mean(), queue.service->mean(), rounding_margin};
  const auto is_any_of = [what](auto... kinds) { return ((what == kinds) || ...); };
  using enum MeanOf;
  if (is_any_of(wait, sojourn, number_waiting, number_in_system)) add_wait(queue, formula);
  if (is_any_of(sojourn, number_in_system, in_service)) formula.service = formula.mean_service;
  if (what == busy_period) formula.start = formula.batch * formula.mean_service;
  if (what == throughput) formula.service = 1;
  if (!is_any_of(wait, sojourn, busy_period)) {  // Little's law
    formula.per_rate = formula.batch;
    formula.constant = 0;
  }
  const double away = repeats ? queue.vacation->mean() : 0;
  const double terms =
      formula.batch * formula.mean_service + formula.slope + formula.start + formula.delay;
  return std::isfinite(terms + away) ? std::optional(formula) : std::nullopt;
}

std::optional<double> closed_form_mean(const Queue& queue, MeanOf what) {
  const std::optional<MeanFormula> formula = mean_formula(queue, what);
  double mean = 0;
  if (!formula || !lane_kernels().mean_formula(*formula, &queue.rate, 1, &mean)) return {};
  return std::isnormal(mean) ? std::optional(mean) : std::nullopt;
}

}  // namespace qcore::detail
