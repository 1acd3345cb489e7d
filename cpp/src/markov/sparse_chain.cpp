#include "markov/sparse_chain.hpp"

#include <numeric>

namespace qcore::detail {
namespace {

using State = SparseChain::State;
constexpr State no_state = ~State{0};

/// The strongly connected component of each state, by Kosaraju's two searches.
std::vector<State> components_of(const SparseChain& chain) {
  std::vector<State> finished;
  std::vector<bool> seen(chain.size());
  std::vector<std::pair<State, std::size_t>> path;
  for (State root = 0; root < chain.size(); ++root) {
    if (!seen[root]) path.emplace_back(root, 0);
    while (!path.empty()) {
      auto& [state, next] = path.back();
      seen[state] = true;
      if (next == chain.from(state).size()) {
        finished.push_back(state);
        path.pop_back();
      } else if (const State to = chain.from(state)[next++].to; !seen[to]) {
        path.emplace_back(to, 0);
      }
    }
  }
  const SparseChain back = chain.reversed();
  std::vector<State> component(chain.size(), no_state);
  for (std::size_t k = finished.size(); k-- > 0;) {
    std::vector<State> open;
    const auto join = [&](State state) {
      if (component[state] != no_state) return;
      component[state] = finished[k];
      open.push_back(state);
    };
    for (join(finished[k]); !open.empty();) {
      const State state = open.back();
      open.pop_back();
      for (const SparseChain::Move& move : back.from(state)) join(move.to);
    }
  }
  return component;
}

SparseChain restricted(const SparseChain& whole, const std::vector<State>& states, Vector& exits) {
  std::vector<SparseChain::Transition> inner;
  // A search in a few states is quicker than a table of all, if there are many small classes.
  std::vector<State> places(states.size() > whole.size() / 64 ? whole.size() : 0, no_state);
  for (State i = 0; i < states.size() && !places.empty(); ++i) places[states[i]] = i;
  const auto place_of = [&](State state) {
    if (!places.empty()) return places[state];
    const auto found = std::ranges::lower_bound(states, state);
    return found != states.end() && *found == state ? static_cast<State>(found - states.begin())
                                                    : no_state;
  };
  for (State i = 0; i < states.size(); ++i) {
    for (const auto& [to, rate] : whole.from(states[i])) {
      if (const State place = place_of(to); place != no_state) {
        inner.push_back({i, {place, rate}});
      } else {
        exits[i] += rate;
      }
    }
  }
  return {states.size(), inner};
}

}  // namespace

SparseChain::SparseChain(std::size_t states, std::span<const Transition> transitions)
    : starts(states + 2) {
  const auto counts = [](const Transition& one) {
    return one.move.rate > 0 && one.move.to != one.from;
  };
  for (const Transition& one : transitions) starts[one.from + 2] += counts(one) ? 1 : 0;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  moves.resize(starts.back());
  for (const Transition& one : transitions) {
    if (counts(one)) moves[starts[one.from + 1]++] = one.move;
  }
  starts.pop_back();
}

SparseChain SparseChain::of(const Matrix& rates) {
  std::vector<Transition> all;
  for (State i = 0; i < rates.rows(); ++i) {
    for (State j = 0; j < rates.rows(); ++j) {
      if (rates(i, j) > 0) all.push_back({i, {j, rates(i, j)}});
    }
  }
  return {rates.rows(), all};
}

SparseChain SparseChain::reversed() const {
  std::vector<Transition> all;
  all.reserve(moves.size());
  for (State state = 0; state < size(); ++state) {
    for (const auto& [to, rate] : from(state)) all.push_back({to, {state, rate}});
  }
  return {size(), all};
}

std::vector<bool> SparseChain::reached_from(std::span<const double> weights) const {
  std::vector<bool> reached(size());
  std::vector<State> open;
  const auto reach = [&](State state) {
    if (!reached[state]) open.push_back(state);
    reached[state] = true;
  };
  for (State state = 0; state < size(); ++state) {
    if (weights[state] > 0) reach(state);
  }
  while (!open.empty()) {
    const State state = open.back();
    open.pop_back();
    for (const Move& move : from(state)) reach(move.to);
  }
  return reached;
}

std::vector<std::vector<State>> SparseChain::closed_classes() const {
  const std::vector<State> component = components_of(*this);
  std::vector<bool> is_left(size());
  for (State state = 0; state < size(); ++state) {
    for (const Move& move : from(state)) {
      if (component[move.to] != component[state]) is_left[component[state]] = true;
    }
  }
  std::vector<std::vector<State>> classes;
  std::vector<State> place(size(), no_state);
  for (State state = 0; state < size(); ++state) {
    if (is_left[component[state]]) continue;
    State& own = place[component[state]];
    if (own == no_state) {
      own = static_cast<State>(classes.size());
      classes.emplace_back();
    }
    classes[own].push_back(state);
  }
  return classes;
}

Subchain::Subchain(const SparseChain& whole, std::vector<State> kept)
    : states(std::move(kept)), exits(states.size()), chain(restricted(whole, states, exits)) {}

Vector Subchain::part_of(std::span<const double> all) const {
  Vector part(states.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = all[states[i]];
  return part;
}

}  // namespace qcore::detail
