#include "models/ggc/map_g_1/workload.hpp"

#include "markov/fundamental_matrix.hpp"
#include "markov/level_strip.hpp"
#include "numerics/anderson.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail::ggc {
namespace {

/// The entries of G converge relative to their size, down to this one.
constexpr double least_weighed = 1e-12;
/// The noise of one step, relative to an entry, is between these.
constexpr double least_noise = 16 * epsilon;
constexpr double most_noise = 1e-13;
// These were chosen on the fits to the logs of benchmarks/synthetic_logs.py, at loads up to 0.95.
constexpr double unsettled_share = 1e4;
constexpr int most_steps = 2000;
constexpr std::size_t steps_remembered = 24;
constexpr int most_idle_steps = 60;
constexpr double most_shrinking = 16;

/// G if the service were exponential. It has about the same slow modes, and comes by doubling.
Matrix exponential_passage(const ArrivalPhases& arrivals) {
  const Vector serving(arrivals.size(), 1);
  const Matrix stays = fundamental_matrix(arrivals.silent, plus(serving, arrivals.rates));
  const Matrix up = stays * arrivals.arriving;
  return endless({{stays, up, {}}, {up, stays, {}}}, arrivals.stationary, epsilon).back;
}

/// G, as the fixed point among stochastic matrices. There a load near 1 does not slow the iteration
/// down, but long spells at such a load do, so it is extrapolated.
Matrix first_passage(const ArrivalPhases& arrivals, const TimeRule& rule) {
  Matrix point = exponential_passage(arrivals);
  Anderson extrapolation(steps_remembered);
  Vector weights(point.storage().size());
  Matrix best;
  double least = infinity;
  int step = 0;
  for (int since_best = 0; step < most_steps; ++step, ++since_best) {
    const Matrix image = rule.transitions(arrivals.silent + arrivals.arriving * point);
    const std::span<const double> now = point.storage();
    const std::span<const double> then = image.storage();
    double residual = 0;
    double largest = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      residual = std::max(residual, std::abs(then[k] - now[k]) / (then[k] + least_weighed));
      largest = std::max(largest, std::abs(then[k] - now[k]));
    }
    // A small entry depends steeply on the large ones, and so counts only once they have settled.
    const double floor = std::clamp(largest * unsettled_share, least_weighed, 1.0);
    for (std::size_t k = 0; k < weights.size(); ++k) weights[k] = 1 / (then[k] + floor);
    if (residual < least) {
      best = image;
      least = residual;
      since_best = 0;
    }
    if (least <= least_noise || (least <= most_noise && since_best > 2)) break;
    if (since_best > 2 * most_idle_steps && least * step < recursion_tolerance) break;
    if (since_best % most_idle_steps == most_idle_steps - 1) extrapolation.forget();
    const Vector next = extrapolation.next(now, then, weights);
    for (std::size_t k = 0; k < next.size(); ++k) {
      point.storage()[k] = std::max(next[k], then[k] / most_shrinking);
    }
    point.normalize_rows();
  }
  report_error(least * step, quadrature_tolerance,
               "this relative error remains as the iteration for the busy period stalls");
  return best;
}

}  // namespace

Workload::Workload(const Queue& queue)
    : arrivals_(queue),
      service_(queue.service),
      rule_(*service_, arrivals_.size(), arrivals_.jump_rate),
      passage_(first_passage(arrivals_, rule_)),
      generator_(arrivals_.silent + arrivals_.arriving * passage_),
      idle_(times(queue.slack(), stationary_law(generator_))) {
  rule_ = rule_.equilibrium(1);
  const Matrix ladder = arrivals_.arriving * rule_.transitions(generator_);
  renewals_ = inverse_by_balance(ladder, arrivals_.stationary, idle_);
  busy_ = arrivals_.stationary * ladder;
}

/// The k-th term of L is E[S^(k + 1)] / (k + 1)! times D1 times a stochastic matrix, which comes
/// from taking the equilibrium law k + 1 times.
Series Workload::wait_series(std::size_t order) const {
  const Series service = service_->moment_series(order + 1);
  const double unit = service_->mean();
  TimeRule rule = rule_;
  std::vector<Matrix> ladders;
  std::vector<Vector> shapes{arrivals_.stationary};  // the work's terms, by state, over their sizes
  std::vector<Extended> sizes{1};
  std::vector<Extended> terms{1};
  for (std::size_t k = 1; k <= order; ++k) {
    rule = rule.equilibrium((service[k + 1] / service[k] / unit).value());
    ladders.push_back(arrivals_.arriving * rule.transitions(generator_));
    const auto weight = [&](std::size_t j) { return sizes[k - j] * service[j + 1] / unit; };
    Extended size;
    for (std::size_t j = 1; j <= k; ++j) size += weight(j);
    Vector shape;
    for (std::size_t j = 1; j <= k; ++j) {
      add_to(shape, shapes[k - j] * ladders[j - 1], (weight(j) / size).value());
    }
    shape = shape * renewals_;
    sizes.push_back(size * sum(shape));
    shapes.push_back(times(1 / sum(shape), shape));
    terms.push_back(sizes[k] * (dot(shapes[k], arrivals_.rates) / arrivals_.load));
  }
  return Series(std::move(terms));
}

}  // namespace qcore::detail::ggc
