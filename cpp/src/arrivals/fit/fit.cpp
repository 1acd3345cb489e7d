// A fit of a MAP to the queues that a log causes. Likelihood would weigh every gap alike, and so
// neglect the few long bursts that make the waits.
//
// It starts from Poisson arrivals and grows a step at a time: a new regime, batches within a
// regime, or a second phase of a stay or of a gap. Each time, least squares then adjusts all the
// rates.

#include "arrivals/fit/fit.hpp"

#include "arrivals/fit/criterion.hpp"
#include "arrivals/timestamps.hpp"
#include "arrivals/uniform_draws.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/threads.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t max_fitted_states = 64;
/// Unless told, it stops here. With more, a queue of several servers has too many states to solve.
constexpr std::size_t most_chosen_states = 32;
/// A chosen fit warns if its waits are further from the log's than this factor.
constexpr double poor_fit = 1.5;
/// Below this many states, twice as many regimes are tried, and an `Outlook` judges them.
constexpr std::size_t first_states = 4;
/// A fit that is not met by this many states is begun a second time. On rounded cycles like those
/// of benchmarks/synthetic_logs.py either beginning may end in a trap, and seldom both.
constexpr std::size_t settled_states = 8;
/// Up to here the criterion is lenient. With 8, the fits of those logs came out much the same.
constexpr std::size_t rough_states = 14;
/// The strict criterion then gets twice the steps of an early trial, as every rate has to move.
constexpr int closing_steps = 30;
/// Copies of larger groups were dear to try, and seldom won on those logs.
constexpr std::size_t largest_group = 4;
/// A step that adds more states must lower the cost by this factor for each, to beat a smaller one.
/// It only breaks near ties: the fits of those logs were much the same without it.
constexpr double state_price = 1.02;

/// How hard the next step is looked for.
struct Effort {
  std::size_t regimes;  ///< screened, and two more than half as many batches
  std::size_t splits;   ///< screened, and a quarter as many groups
  std::size_t tried;    ///< of the regimes and of the splits, and half as many of the others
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
  const LeastSquares best = least_squares(residuals, rates.logarithms(), steps, 3e-3);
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

std::vector<Candidate> regime_candidates(const UnitProcess& process, std::size_t count, double gaps,
                                         UniformDraws& uniform) {
  std::vector<Candidate> candidates;
  while (candidates.size() < count) {
    candidates.push_back({with_regime(process, drawn_regime(uniform, gaps))});
  }
  return candidates;
}

/// A new regime interrupts all the others and forgets which it was, so it cannot stand for the ties
/// within a slow one. These can. The sizes and the speed are only starting points.
std::vector<Candidate> batch_candidates(const TransitionRates& rates, std::size_t count,
                                        UniformDraws& uniform) {
  constexpr double batch_speed = 1 / test_queues[0].load;  // that of the fastest server
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const double rate = rates.arriving(i, i);
    if (rate == 0 || rate > batch_speed / 2) continue;
    for (const double size : {1, 4, 16, 64}) {
      candidates.push_back(
          {with_batches(rates, i, size, batch_speed * std::max(rate, 1.0)), uniform()});
    }
  }
  keep_cheapest(candidates, count);
  return candidates;
}

/// All the splits of one state, or a random `count` of them.
std::vector<Candidate> split_candidates(const UnitProcess& process, std::size_t count,
                                        UniformDraws& uniform) {
  const TransitionRates& rates = process.rates;
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (rates.size() > 1) candidates.push_back({with_split_stay(process, {i}), uniform()});
    if (process.arrival_rates[i] > 0) candidates.push_back({with_split_gap(rates, i), uniform()});
  }
  keep_cheapest(candidates, count);
  return candidates;
}

/// Likewise for the stays in groups, which add up to `room` states.
std::vector<Candidate> group_candidates(const UnitProcess& process, std::size_t count,
                                        std::size_t room, UniformDraws& uniform) {
  std::vector<Candidate> candidates;
  for (const Group& group : close_groups(process, std::min(room, largest_group))) {
    candidates.push_back({with_split_stay(process, group), uniform()});
  }
  keep_cheapest(candidates, count);
  return candidates;
}

/// A cheap first look at the processes that are one step from a parent.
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
/// is dear to split, so two processes that fit alike now may differ in what they can become.
Candidate most_promising(const std::vector<Candidate>& candidates, const FitCriterion& criterion) {
  std::vector<Candidate> grown = candidates;
  for (Candidate& candidate : grown) {
    const std::size_t states = candidate.rates.size();
    for (std::size_t i = 0; i < states; ++i)
      candidate.rates = with_split_stay(UnitProcess(candidate.rates), {i});
  }
  adjust_each(grown, criterion, 15);
  return candidates[static_cast<std::size_t>(std::ranges::min_element(grown, {}, &Candidate::cost) -
                                             grown.begin())];
}

std::vector<Candidate> joined(std::vector<Candidate> first, const std::vector<Candidate>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Whether the first regimes are judged as they are, or by what they can become.
enum class Outlook { present, ahead };

class Search {
 public:
  /// Unless `is_sized`, it stops as soon as the goal is met.
  Search(const FitCriterion& goal, bool is_sized, const std::function<void()>& on_state)
      : goal_(goal), criterion_(goal.lenient()), is_sized_(is_sized), on_state_(on_state) {}

  [[nodiscard]] TransitionRates best(std::size_t most) && {
    const Candidate rough = grown(beginning(most), std::min(most, rough_states));
    if (is_done(rough)) return rough.rates;
    criterion_ = goal_;
    return grown(adjusted(criterion_, rough.rates, closing_steps), most).rates;
  }

 private:
  [[nodiscard]] bool is_done(const Candidate& fit) const {
    return !is_sized_ && goal_.is_met(fit.rates);
  }

  void report(const Candidate& fit) {
    for (; reported_ < fit.rates.size(); ++reported_) on_state_();
  }

  [[nodiscard]] Candidate beginning(std::size_t most) {
    Candidate poisson{TransitionRates(1)};
    poisson.rates.arriving(0, 0) = 1;
    report(poisson);
    Candidate first = grown(poisson, std::min(most, settled_states), Outlook::ahead);
    if (is_done(first)) return first;
    Candidate second = grown(poisson, std::min(most, settled_states));
    return is_done(second) || second.cost < first.cost ? second : first;
  }

  [[nodiscard]] Candidate grown(Candidate fit, std::size_t most,
                                Outlook outlook = Outlook::present) {
    while (fit.rates.size() < most && !is_done(fit)) {
      const int steps = effort_at(fit.rates.size()).final_steps;
      auto next = children(UnitProcess(fit.rates), most - fit.rates.size(), outlook);
      for (Candidate& child : next) child.cost *= std::pow(state_price, child.rates.size());
      keep_cheapest(next, 1);
      fit = adjusted(criterion_, next[0].rates, steps);
      report(fit);
    }
    return fit;
  }

  /// The best few of each kind of step, adjusted a little.
  [[nodiscard]] std::vector<Candidate> children(const UnitProcess& parent, std::size_t room,
                                                Outlook outlook) {
    const Effort effort = effort_at(parent.rates.size());
    const bool is_early = parent.rates.size() < first_states;
    const std::size_t few = (effort.tried + 1) / 2;
    const Screen screen(criterion_, parent.rates);
    const auto tried = [&](std::vector<Candidate> candidates, std::size_t count) {
      candidates = screen.best(std::move(candidates), count);
      adjust_each(candidates, criterion_, effort.trial_steps);
      return candidates;
    };
    const auto splits = tried(split_candidates(parent, effort.splits, uniform_), effort.tried);
    auto regimes = tried(regime_candidates(parent, effort.regimes, criterion_.gaps(), uniform_),
                         (is_early ? 2 : 1) * effort.tried);
    const auto batches =
        tried(batch_candidates(parent.rates, effort.regimes / 2 + 2, uniform_), few);
    const auto groups = tried(group_candidates(parent, effort.splits / 4, room, uniform_), few);
    regimes = joined(regimes, batches);
    if (is_early && outlook == Outlook::ahead) regimes = {most_promising(regimes, criterion_)};
    return joined(joined(splits, groups), regimes);
  }

  const FitCriterion& goal_;
  FitCriterion criterion_;  ///< what is minimised now
  bool is_sized_;
  const std::function<void()>& on_state_;
  UniformDraws uniform_{1};
  std::size_t reported_ = 0;
};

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

  const TransitionRates fit = Search(criterion, states.has_value(), on_state).best(most);
  if (!states) {
    report_relative_error(
        criterion.worst_factor(fit), poor_fit,
        "the fit's waits miss the log's own by this factor, as with a strong trend or one "
        "vast burst; fit a steadier part of the log, or use replay");
  }
  return at_rate(fit, rate);
}

}  // namespace qcore::detail

qcore::MAP qcore::MAP::fit(const std::vector<double>& timestamps, std::optional<Whole> states) {
  return detail::fit_arrivals(timestamps, states, [] {});
}
