#include "models/ggc/map_g_1/workload.hpp"

#include <limits>
#include <utility>

#include "markov/fundamental_matrix.hpp"
#include "markov/level_strip.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/solve/anderson.hpp"

namespace qcore::detail::ggc {
namespace {

/// The entries of G converge relative to their size, down to this one.
constexpr double least_weighed = 1e-12;
/// The noise of one step, relative to an entry, is at least this.
constexpr double least_noise = 16 * epsilon;
// These were chosen on the fits to the logs of benchmarks/synthetic_logs.py, at loads up to 0.95.
constexpr double unsettled_share = 1e4;
constexpr int most_steps = 1000;
constexpr std::size_t steps_remembered = 24;
constexpr int most_idle_steps = 30;
constexpr int idle_steps_in_noise = 6;
constexpr double most_shrinking = 16;
/// Newton's step is approximate, and the least of several noisy ones is smaller than the error.
constexpr double least_step_share = 0.1;
/// For the same reason its series needs only a few digits.
constexpr double negligible_term = 1e-6;

/// G if the service were exponential. It has about the same slow modes, and comes by doubling.
Matrix exponential_passage(const ArrivalPhases& arrivals) {
  const Vector serving(arrivals.size(), 1);
  const Matrix stays = fundamental_matrix(arrivals.silent, plus(serving, arrivals.rates));
  const Matrix up = stays * arrivals.arriving;
  return endless({{stays, up, {}}, {up, stays, {}}}, arrivals.stationary, epsilon).back;
}

struct SteinSum {
  Matrix value;
  bool converges;
};

/// The sum of A^k residual B^k, which solves Stein's equation, by Smith's doubling. If it diverges,
/// it ends once a term has grown by half.
SteinSum stein_sum(Matrix a, Matrix residual, Matrix b) {
  for (int doublings = 0; doublings < std::numeric_limits<double>::digits; ++doublings) {
    residual.add_product(a * residual, b);
    a = a * a;
    if (std::ranges::max(a.storage()) < negligible_term) return {std::move(residual), true};
    double returns = 0;
    for (std::size_t i = 0; i < a.rows(); ++i) returns = std::max(returns, a(i, i));
    if (returns > 1.5) break;
    b = b * b;
  }
  return {std::move(residual), false};
}

/// The difference of two stochastic matrices. That of a row's largest entries is taken from the
/// others, since its rounding would swamp them.
Matrix stochastic_difference(const Matrix& image, const Matrix& point) {
  Matrix difference = Matrix(image).add(-1, point);
  for (std::size_t i = 0; i < image.rows(); ++i) {
    double& largest = *(difference.row(i).begin() +
                        (std::ranges::max_element(image.row(i)) - image.row(i).begin()));
    largest = 0;
    largest = -sum(difference.row(i));
  }
  return difference;
}

/// The greatest entry of a change, relative to that of a matrix.
double relative_size(const Matrix& change, const Matrix& matrix) {
  double size = 0;
  for (std::size_t k = 0; k < matrix.storage().size(); ++k) {
    size = std::max(size, std::abs(change.storage()[k]) / (matrix.storage()[k] + least_weighed));
  }
  return size;
}

/// A small entry depends steeply on the large ones, and so counts only once they have settled.
Vector entry_weights(const Matrix& step, const Matrix& image) {
  const auto [low, high] = std::ranges::minmax(step.storage());
  const double floor = std::clamp(std::max(high, -low) * unsettled_share, least_weighed, 1.0);
  Vector weights(image.storage().begin(), image.storage().end());
  for (double& weight : weights) weight = 1 / (weight + floor);
  return weights;
}

/// G, as the fixed point among stochastic matrices. Plain iteration crawls if the arrivals have
/// long spells at a load near 1. So the steps are Newton's, with the derivative taken as X -> E D1
/// X E, where E = E[exp(QS)] under the `equilibrium` law. That is exact for exponential service,
/// and for the slow modes of any. Extrapolation takes care of the rest.
Matrix first_passage(const ArrivalPhases& arrivals, const TimeRule& rule,
                     const TimeRule& equilibrium) {
  Matrix point = exponential_passage(arrivals);
  Anderson extrapolation(steps_remembered);
  Matrix best;
  double least = infinity;
  // `idle` counts the steps since the error last halved.
  for (int steps = 0, idle = 0; steps < most_steps; ++steps, ++idle) {
    const Matrix generator = arrivals.silent + arrivals.arriving * point;
    const Matrix image = rule.transitions(generator);
    const Matrix residual = stochastic_difference(image, point);
    const Matrix slow = equilibrium.transitions(generator);
    const auto [step, converges] = stein_sum(slow * arrivals.arriving, residual, slow);
    if (const double error = relative_size(step, image); !(error >= least)) {
      if (error < least / 2) idle = 0;
      best = image;
      least = error;
    }
    const int patience = least < recursion_tolerance ? idle_steps_in_noise : 4 * most_idle_steps;
    if (relative_size(residual, image) <= least_noise || idle > patience) break;
    // Where the series diverges, extrapolation would find another root, which is not stochastic.
    if (!converges || idle % most_idle_steps == most_idle_steps - 1) extrapolation.forget();
    const Vector next =
        extrapolation.next(point.storage(), (point + step).storage(), entry_weights(step, image));
    for (std::size_t k = 0; k < next.size(); ++k) {
      point.storage()[k] = std::max(next[k], image.storage()[k] / most_shrinking);
    }
    point.normalize_rows();
  }
  report_relative_error(least / least_step_share, quadrature_tolerance,
                        "this relative error remains as the iteration for the busy period stalls");
  return best;
}

}  // namespace

Workload::Workload(const Queue& queue)
    : arrivals_(queue),
      service_(queue.service),
      rule_(*service_, arrivals_.size(), arrivals_.jump_rate) {
  const TimeRule whole = std::exchange(rule_, rule_.equilibrium(1));
  passage_ = first_passage(arrivals_, whole, rule_);
  generator_ = arrivals_.silent + arrivals_.arriving * passage_;
  idle_ = times(queue.slack(), stationary_law(generator_));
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
