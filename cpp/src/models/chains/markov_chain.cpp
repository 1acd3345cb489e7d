#include "qcore/markov_chain.hpp"

#include "markov/sparse_evolution.hpp"
#include "markov/sparse_reduction.hpp"
#include "models/common/passage_time.hpp"
#include "models/common/rules.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore {

using namespace detail;

namespace {

SparseChain checked_chain(std::size_t states,
                          const std::vector<MarkovChain::Transition>& transitions) {
  check_whole("the number of states", states, 1, MarkovChain::max_states);
  std::vector<SparseChain::Transition> all;
  all.reserve(transitions.size());
  for (const auto& [from, to, rate] : transitions) {
    check_whole("a state", std::max(from, to), 0, states - 1);
    if (from != to && !(rate >= 0 && rate < 1e300)) {
      refuse("the generator's rate from state " + std::to_string(from) + " to state " +
                 std::to_string(to),
             "finite and nonnegative", rate);
    }
    all.push_back(
        {static_cast<SparseChain::State>(from), {static_cast<SparseChain::State>(to), rate}});
  }
  return {states, all};
}

std::vector<MarkovChain::Transition> transitions_of(const std::vector<Vector>& generator) {
  std::vector<MarkovChain::Transition> all;
  for (std::size_t i = 0; i < generator.size(); ++i) {
    check_same_length("a row of generator", generator[i].size(), "a column", generator.size());
    for (std::size_t j = 0; j < generator.size(); ++j) {
      if (generator[i][j] != 0) all.push_back({i, j, generator[i][j]});
    }
  }
  return all;
}

Vector start_of(const MarkovChain::Initial& initial, std::size_t states) {
  Vector start(states);
  for (const auto& [state, chance] : initial) {
    start[check_whole("initial", state, 0, states - 1)] = check_probability("initial", chance);
  }
  check_probabilities("initial", start);
  return times(1 / sum(start), start);
}

/// The values of a function, less the least of them.
struct Values {
  Values(const MarkovChain::Function& function, std::size_t states) {
    for (std::size_t state = 0; state < states; ++state) {
      all.push_back(check_whole("the value of function", function(state), 0, max_sample_size));
    }
    const auto [low, high] = std::ranges::minmax(all);
    check_whole("the range of function", high - low, 0, max_table);
    least = low;
    size = high - low + 1;
  }

  [[nodiscard]] Count under(const Vector& law, double floor) const {
    StateWindow window{least, Vector(size)};
    for (std::size_t state = 0; state < law.size(); ++state)
      window.mass[all[state] - least] += law[state];
    const Support range{static_cast<double>(least), static_cast<double>(window.end() - 1)};
    return tailed_count([=] { return TailedWindow{.window = window, .floor = floor}; }, range);
  }

  std::vector<std::size_t> all;
  std::size_t least = 0;
  std::size_t size = 0;
};

}  // namespace

struct MarkovChain::Data {
  explicit Data(SparseChain given) : chain(std::move(given)) {}

  [[nodiscard]] const std::vector<std::vector<SparseChain::State>>& closed() const {
    return classes.get([&] { return chain.closed_classes(); });
  }

  SparseChain chain;
  Lazy<std::vector<std::vector<SparseChain::State>>> classes;
  Lazy<Vector> steady;
};

MarkovChain::MarkovChain(std::size_t states, const std::vector<Transition>& transitions)
    : data_(std::make_shared<const Data>(checked_chain(states, transitions))) {}

MarkovChain::MarkovChain(const std::vector<Vector>& generator)
    : MarkovChain(generator.size(), transitions_of(generator)) {}

std::size_t MarkovChain::size() const { return data_->chain.size(); }

std::vector<std::size_t> MarkovChain::closed_classes() const {
  std::vector<std::size_t> firsts;
  for (const auto& states : data_->closed()) firsts.push_back(states[0]);
  return firsts;
}

const Vector& MarkovChain::probabilities() const {
  const auto& closed = data_->closed();
  if (closed.size() > 1) {
    throw std::invalid_argument("the chain has no one steady state, since the states " +
                                std::to_string(closed[0][0]) + " and " +
                                std::to_string(closed[1][0]) + " lie in different closed classes");
  }
  return data_->steady.get([&] { return limiting_law(data_->chain, closed, {}); });
}

std::vector<Vector> MarkovChain::probabilities(std::span<const double> t,
                                               const Initial& initial) const {
  for (const double time : t) check_time(time);
  const Vector start = start_of(initial, size());
  return laws_over_time(data_->chain, start, t, [&] {
    return data_->closed().size() == 1 ? probabilities()
                                       : limiting_law(data_->chain, data_->closed(), start);
  });
}

Vector MarkovChain::probabilities(double t, const Initial& initial) const {
  return probabilities(std::span(&t, 1), initial)[0];
}

Count MarkovChain::count(const Function& function) const {
  return Values(function, size()).under(probabilities(), 0);
}

std::vector<Count> MarkovChain::count(const Function& function, std::span<const double> t,
                                      const Initial& initial) const {
  const Values values(function, size());
  std::vector<Count> counts;
  for (const Vector& law : probabilities(t, initial))
    counts.push_back(values.under(law, negligible));
  return counts;
}

Count MarkovChain::count(const Function& function, double t, const Initial& initial) const {
  return count(function, std::span(&t, 1), initial)[0];
}

Time MarkovChain::passage_time(const std::vector<std::size_t>& targets,
                               const Initial& initial) const {
  if (targets.empty()) throw std::invalid_argument("targets must hold at least one state");
  Vector is_target(size());
  for (const std::size_t state : targets)
    is_target[check_whole("a target", state, 0, size() - 1)] = 1;
  return detail::passage_time(data_->chain, is_target, start_of(initial, size()));
}

}  // namespace qcore
