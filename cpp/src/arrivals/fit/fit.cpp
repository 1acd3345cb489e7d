// A fit of a MAP to the queues that a log causes. Likelihood would weigh every gap alike, and so
// neglect the few long bursts that make the waits.
//
// It starts from Poisson arrivals and adds a state at a time: a new regime, or a second phase of a
// stay or of a gap. Each time, least squares then adjusts all the rates.

#include "arrivals/fit/fit.hpp"

#include "arrivals/fit/criterion.hpp"
#include "arrivals/timestamps.hpp"
#include "arrivals/uniform_draws.hpp"
#include "numerics/checks.hpp"
#include "numerics/sum.hpp"
#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t max_fitted_states = 64;
/// Unless told, it stops here. With more, a queue of several servers has too many states to solve.
constexpr std::size_t most_chosen_states = 32;
/// A chosen fit warns if its waits are further from the log's than this factor.
constexpr double poor_fit = 2;
/// Below this many states, twice as many regimes are tried, and judged by what they can become.
constexpr std::size_t first_states = 4;

/// How hard the next state is looked for.
struct Effort {
  std::size_t regimes;  ///< screened
  std::size_t splits;   ///< screened
  std::size_t tried;    ///< of each of those
  int trial_steps;
  int final_steps;
};

/// The first states settle the structure, and are cheap. The later ones nearly all come from
/// splits, and cost the cube of their number. Set on the logs of benchmarks/synthetic_logs.py.
Effort effort_at(std::size_t states) {
  if (states < 8) return {48, 16, 4, 15, 20};
  if (states < 14) return {16, 20, 2, 5, 12};
  if (states < 32) return {0, 12, 1, 0, 6};
  return {0, 2, 1, 0, 1};
}

/// A screening step may move a rate by about a factor of 2 to remove an error of one tolerance.
constexpr double screening_damping = 3;

struct Candidate {
  TransitionRates rates;
  double cost = infinity;
};

void keep_cheapest(std::vector<Candidate>& candidates, std::size_t count) {
  std::ranges::stable_sort(candidates, {}, &Candidate::cost);
  while (candidates.size() > count) candidates.pop_back();
}

Candidate adjusted(const FitCriterion& criterion, const TransitionRates& rates, int steps) {
  const auto residuals = [&](const Vector& point) {
    return criterion.weighed(criterion.errors(rates.with_logarithms(point)));
  };
  const Minimum best = least_squares(residuals, rates.logarithms(), steps, 3e-3);
  return {UnitProcess(rates.with_logarithms(best.point)).rates, best.cost};
}

/// A lull or a burst, of any length from a few gaps to a good part of the log. These are only
/// starting points, over the ranges of the regimes in the logs of benchmarks/synthetic_logs.py.
Regime drawn_regime(UniformDraws& uniform, double gaps) {
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, uniform());
  };
  const bool is_lull = uniform() < 0.25;
  const double rate = is_lull ? between(0.01, 0.7) : 1 + between(0.5, uniform() < 0.6 ? 5 : 200);
  const double speed = std::max(rate, 1.0);
  return {rate, between(1, std::max(gaps / 10, 2.0)) / speed,
          between(is_lull ? 0.1 : 0.02, 0.5) / speed};
}

std::vector<Candidate> regime_candidates(const TransitionRates& rates, std::size_t count,
                                         double gaps, UniformDraws& uniform) {
  const UnitProcess process(rates);
  std::vector<Candidate> candidates;
  while (candidates.size() < count) {
    candidates.push_back({with_regime(process, drawn_regime(uniform, gaps))});
  }
  return candidates;
}

/// All the splits, or a random `count` of them.
std::vector<Candidate> split_candidates(const TransitionRates& rates, std::size_t count,
                                        UniformDraws& uniform) {
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (rates.size() > 1) candidates.push_back({with_split_stay(rates, i), uniform()});
    if (sum(rates.arriving.row(i)) > 0) candidates.push_back({with_split_gap(rates, i), uniform()});
  }
  keep_cheapest(candidates, count);
  return candidates;
}

/// A cheap first look at the processes that have one state more than a parent.
class Screen {
 public:
  Screen(const FitCriterion& criterion, const TransitionRates& parent)
      : criterion_(criterion), errors_(criterion.errors(parent)), linear_(errors_.jacobian()) {
    linear_.set_damping(screening_damping);
  }

  /// Those that do best, once a step in the parent's rates has undone what it can of their change.
  [[nodiscard]] std::vector<Candidate> best(std::vector<Candidate> candidates,
                                            std::size_t count) const {
    parallel_for(candidates.size(), [&](std::size_t k) {
      const Vector errors = criterion_.errors(candidates[k].rates).values;
      Vector change = errors;
      add_to(change, errors_.values, -1);
      const Vector left = linear_.after(errors, linear_.step(change));
      candidates[k].cost = squared_norm(criterion_.weighed({left}).values);
    });
    keep_cheapest(candidates, count);
    return candidates;
  }

 private:
  const FitCriterion& criterion_;
  Residuals errors_;
  DampedSteps linear_;
};

void adjust_each(std::vector<Candidate>& candidates, const FitCriterion& criterion, int steps) {
  parallel_for(candidates.size(), [&](std::size_t k) {
    candidates[k] = adjusted(criterion, candidates[k].rates, steps);
  });
}

/// The one that does best once every stay has several phases. A stay that spans several states
/// cannot be split, so two processes that fit alike now may differ in what they can become.
Candidate most_promising(const std::vector<Candidate>& candidates, const FitCriterion& criterion) {
  std::vector<Candidate> grown = candidates;
  for (Candidate& candidate : grown) {
    const std::size_t states = candidate.rates.size();
    for (std::size_t i = 0; i < states; ++i) candidate.rates = with_split_stay(candidate.rates, i);
  }
  adjust_each(grown, criterion, 15);
  return candidates[static_cast<std::size_t>(std::ranges::min_element(grown, {}, &Candidate::cost) -
                                             grown.begin())];
}

Candidate with_another_state(const FitCriterion& criterion, const TransitionRates& parent,
                             UniformDraws& uniform) {
  const Effort effort = effort_at(parent.size());
  const Screen screen(criterion, parent);
  auto candidates = screen.best(split_candidates(parent, effort.splits, uniform), effort.tried);
  auto regimes = screen.best(regime_candidates(parent, effort.regimes, criterion.gaps(), uniform),
                             (parent.size() < first_states ? 2 : 1) * effort.tried);
  adjust_each(candidates, criterion, effort.trial_steps);
  adjust_each(regimes, criterion, effort.trial_steps);
  if (parent.size() < first_states) regimes = {most_promising(regimes, criterion)};
  candidates.insert(candidates.end(), regimes.begin(), regimes.end());
  keep_cheapest(candidates, 1);
  return adjusted(criterion, candidates[0].rates, effort.final_steps);
}

MAP at_rate(const TransitionRates& rates, double rate) {
  MAP::Matrix silent(rates.size(), Vector(rates.size()));
  MAP::Matrix arriving = silent;
  rates.for_each([&](double value, std::size_t i, std::size_t j, bool is_arrival) {
    (is_arrival ? arriving : silent)[i][j] = value * rate;
    silent[i][i] -= value * rate;
  });
  return {silent, arriving};
}

}  // namespace

MAP fit_arrivals(Vector timestamps, std::optional<Whole> states,
                 const std::function<void()>& on_state) {
  const std::size_t most =
      states ? check_whole("states", *states, 1, max_fitted_states) : most_chosen_states;
  Vector gaps = gaps_between(std::move(timestamps));
  const double rate = static_cast<double>(gaps.size()) / sum(gaps);
  for (double& gap : gaps) gap *= rate;
  const FitCriterion criterion(gaps);

  Candidate fit{TransitionRates(1)};
  fit.rates.arriving(0, 0) = 1;
  UniformDraws uniform(1);
  on_state();
  while (fit.rates.size() < most && (states || !criterion.is_met(fit.rates))) {
    fit = with_another_state(criterion, fit.rates, uniform);
    on_state();
  }
  if (!states) {
    report_error(criterion.worst_factor(fit.rates), poor_fit,
                 "the fit's waits miss the log's own by this factor, as with a strong trend or one "
                 "vast burst; fit a steadier part of the log, or use replay");
  }
  return at_rate(fit.rates, rate);
}

}  // namespace qcore::detail

qcore::MAP qcore::MAP::fit(const std::vector<double>& timestamps, std::optional<Whole> states) {
  return detail::fit_arrivals(timestamps, states, [] {});
}
