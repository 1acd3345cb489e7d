#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "qcore/random_variable.hpp"

namespace qcore {

template <class State>
struct ExploredChain;

/// A Markov chain in continuous time, on the states 0, 1, ... It is immutable, and cheap to copy.
class MarkovChain {
 public:
  struct Transition {
    std::size_t from;
    std::size_t to;
    double rate;
  };
  /// States with their probabilities at the start.
  using Initial = std::map<std::size_t, double>;

  static constexpr std::size_t max_states = 5'000'000;

  /// Repeats add up.
  MarkovChain(std::size_t states, const std::vector<Transition>& transitions);
  /// The diagonal is never read.
  explicit MarkovChain(const std::vector<std::vector<double>>& generator);

  /// The states that `start` leads to. `transitions(state)` gives pairs of a next state and a rate.
  template <class State, class Transitions>
  [[nodiscard]] static ExploredChain<State> explore(const State& start,
                                                    const Transitions& transitions);

  [[nodiscard]] std::size_t size() const;
  /// The first state of each class that is never left. A steady state needs just one.
  [[nodiscard]] std::vector<std::size_t> closed_classes() const;

  /// The steady state, and the laws at some times.
  [[nodiscard]] const std::vector<double>& probabilities() const;
  [[nodiscard]] std::vector<double> probabilities(double t,
                                                  const Initial& initial = {{0, 1}}) const;
  [[nodiscard]] std::vector<std::vector<double>> probabilities(std::span<const double> t,
                                                               const Initial& initial = {
                                                                   {0, 1}}) const;

  /// The law of a whole-number function of the state.
  using Function = std::function<double(std::size_t)>;
  [[nodiscard]] Count count(const Function& function) const;
  [[nodiscard]] Count count(const Function& function, double t,
                            const Initial& initial = {{0, 1}}) const;
  [[nodiscard]] std::vector<Count> count(const Function& function, std::span<const double> t,
                                         const Initial& initial = {{0, 1}}) const;

  /// The time to reach any of the targets. It is infinite if they are never reached.
  [[nodiscard]] Time passage_time(const std::vector<std::size_t>& targets,
                                  const Initial& initial = {{0, 1}}) const;

 private:
  struct Data;

  std::shared_ptr<const Data> data_;
};

template <class State>
struct ExploredChain : MarkovChain {
  std::vector<State> states;  ///< in order, with the start first
};

template <class State, class Transitions>
ExploredChain<State> MarkovChain::explore(const State& start, const Transitions& transitions) {
  std::vector<State> states{start};
  std::map<State, std::size_t> places{{start, 0}};
  std::vector<Transition> all;
  for (std::size_t from = 0; from < states.size(); ++from) {
    for (const auto& [next, rate] : transitions(State(states[from]))) {
      if (rate == 0) continue;
      const auto [place, is_new] = places.try_emplace(next, states.size());
      if (is_new) states.push_back(next);
      all.push_back({from, place->second, static_cast<double>(rate)});
    }
    if (states.size() > max_states) {
      throw std::invalid_argument("explore stops at its limit of " + std::to_string(max_states) +
                                  " states: bound the chain");
    }
  }
  return {MarkovChain(states.size(), all), std::move(states)};
}

}  // namespace qcore
