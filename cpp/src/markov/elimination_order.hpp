#pragma once

// The order in which a sparse chain's states are removed, and the dense fronts that this makes
// (Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear equations").

#include "markov/sparse_chain.hpp"

namespace qcore::detail {

struct EliminationOrder {
  using State = SparseChain::State;

  /// The states at the places from `first` up to `end` are removed together.
  struct Front {
    State first;
    State end;
    std::vector<State> border;  ///< the later places that they are joined to by then, ascending
  };

  /// It refuses a chain whose fronts would take too much memory or time.
  EliminationOrder(const SparseChain& chain, const SparseChain& reversed);

  std::vector<State> states;  ///< at each place
  std::vector<State> places;  ///< of each state
  std::vector<Front> fronts;
};

}  // namespace qcore::detail
