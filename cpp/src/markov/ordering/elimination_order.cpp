#include "markov/elimination_order.hpp"

#include <stdexcept>

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include "runtime/checks.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {
namespace {

using State = SparseChain::State;
using States = std::vector<State>;
constexpr State no_parent = ~State{0};

/// Entries that are kept, 8 GB, and multiply-adds, some ten minutes' worth.
constexpr double most_entries = 1e9;
constexpr double most_work = 2e13;
/// The prediction itself grows slow past this many times the limit.
constexpr double most_predicted = 10;
/// A subtree of up to this many states is one front, which the kernel reduces in one piece.
constexpr State small_subtree = 16;
/// A front of under this many states takes in the next even if its border grows by a tenth.
constexpr State small_front = 48;

/// Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm".
States minimum_degree_order(const SparseChain& chain) {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(chain.moves.size() + chain.size());
  for (State state = 0; state < chain.size(); ++state) {
    entries.emplace_back(state, state, 1);
    for (const SparseChain::Move& move : chain.from(state)) entries.emplace_back(state, move.to, 1);
  }
  const auto size = static_cast<Eigen::Index>(chain.size());
  Eigen::SparseMatrix<float> pattern(size, size);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  return {order.indices().data(), order.indices().data() + size};
}

States inverse_of(const States& order) {
  States inverse(order.size());
  for (State k = 0; k < order.size(); ++k) inverse[order[k]] = k;
  return inverse;
}

/// The two directions of a chain's moves, by the places of their states.
struct Graph {
  const SparseChain& chain;
  const SparseChain& reversed;
  const EliminationOrder& order;

  template <class Visit>
  void for_neighbours(State place, const Visit& visit) const {
    for (const SparseChain* moves : {&chain, &reversed}) {
      for (const SparseChain::Move& move : moves->from(order.states[place]))
        visit(order.places[move.to]);
    }
  }
};

/// Liu, "The role of elimination trees in sparse factorization".
struct EliminationTree {
  explicit EliminationTree(const Graph& graph)
      : parents(graph.chain.size(), no_parent), sizes(parents.size(), 1) {
    States ancestors = parents;
    for (State j = 0; j < parents.size(); ++j) {
      graph.for_neighbours(j, [&](State i) {
        while (i < j) {
          const State next = std::exchange(ancestors[i], j);
          if (next == no_parent) parents[i] = j;
          i = next;
        }
      });
    }
    for (State j = 0; j < parents.size(); ++j) {
      if (parents[j] != no_parent) sizes[parents[j]] += sizes[j];
    }
  }

  /// A new place for each, such that every subtree is one run that ends at its root.
  [[nodiscard]] States postorder() const {
    States places(parents.size());
    States free(parents.size());  // the end of the room that is left for each one's children
    auto for_roots = static_cast<State>(parents.size());
    for (std::size_t j = parents.size(); j-- > 0;) {
      State& room = parents[j] == no_parent ? for_roots : free[parents[j]];
      free[j] = places[j] = room - 1;
      room -= sizes[j];
    }
    return places;
  }

  States parents;
  States sizes;  ///< of the subtrees
};

/// Adds the places that a descending list lacks.
void unite(States& border, States& others) {
  if (others.size() > border.size()) std::swap(border, others);
  std::erase_if(others,
                [&](State j) { return std::ranges::binary_search(border, j, std::greater()); });
  if (others.empty()) return;
  const auto middle = border.insert(border.end(), others.begin(), others.end());
  std::inplace_merge(border.begin(), middle, border.end(), std::greater());
}

[[noreturn]] void refuse_fill(std::size_t states, double entries, double work, bool is_complete) {
  throw std::invalid_argument(
      "the chain is too large: removing its " + std::to_string(states) + " states would fill " +
      (is_complete ? "" : "more than ") + to_text(8e-9 * entries, 3) + " GB and take " +
      to_text(work, 2) + " operations, where the limits are 8 GB and " + to_text(most_work, 2) +
      ". Cut its longest dimension, or use simulate");
}

}  // namespace

EliminationOrder::EliminationOrder(const SparseChain& chain, const SparseChain& reversed)
    : states(minimum_degree_order(chain)), places(inverse_of(states)) {
  const Graph graph{chain, reversed, *this};
  const States moved = EliminationTree(graph).postorder();
  for (State& place : places) place = moved[place];
  states = inverse_of(places);
  const EliminationTree tree(graph);

  std::vector<States> borders(chain.size());  // descending, as far as the children have given them
  double entries = 0;
  double work = 0;
  State first = 0;
  States last;  // the border of the place before
  const auto close_front = [&](State end) {
    fronts.push_back({std::exchange(first, end), end, {last.rbegin(), last.rend()}});
  };
  for (State j = 0; j < chain.size(); ++j) {
    States own;
    graph.for_neighbours(j, [&](State i) {
      if (i > j) own.push_back(i);
    });
    std::ranges::sort(own, std::greater());
    own.erase(std::unique(own.begin(), own.end()), own.end());
    States border = std::move(borders[j]);
    unite(border, own);
    if (j > 0) {
      const State parent = tree.parents[j - 1];
      const bool is_in_small_subtree = parent != no_parent && tree.sizes[parent] <= small_subtree;
      const std::size_t growth = border.size() + 1 - last.size();
      const bool goes_on =
          parent == j && (growth == 0 || (j - first < small_front && 10 * growth <= border.size()));
      if (!is_in_small_subtree && !goes_on) close_front(j);
    }
    const auto size = static_cast<double>(border.size());
    entries += 2 * size + 1;
    work += size * size;
    if (entries > most_predicted * most_entries) refuse_fill(chain.size(), entries, work, false);
    last = border;
    if (!border.empty()) {
      border.pop_back();  // the parent
      unite(borders[tree.parents[j]], border);
    }
    if (j % 256 == 0) check_interrupt();
  }
  close_front(static_cast<State>(chain.size()));
  if (entries > most_entries || work > most_work) refuse_fill(chain.size(), entries, work, true);
}

}  // namespace qcore::detail
