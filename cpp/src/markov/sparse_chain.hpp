#pragma once

#include <cstdint>

#include "numerics/linalg/matrix.hpp"

namespace qcore::detail {

/// The rates among many states, row by row. None is zero, or from a state to itself.
struct SparseChain {
  using State = std::uint32_t;
  struct Move {
    State to;
    double rate;
  };
  struct Transition {
    State from;
    Move move;
  };

  /// Repeats add up. Zero rates, and moves that go nowhere, are left out.
  SparseChain(std::size_t states, std::span<const Transition> transitions);
  [[nodiscard]] static SparseChain of(const Matrix& rates);

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const Move> from(std::size_t state) const {
    return std::span(moves).subspan(starts[state], starts[state + 1] - starts[state]);
  }
  [[nodiscard]] SparseChain reversed() const;

  /// The states that can be reached from those of positive weight.
  [[nodiscard]] std::vector<bool> reached_from(std::span<const double> weights) const;
  /// The classes that are never left, each ascending, in the order of their first states.
  [[nodiscard]] std::vector<std::vector<State>> closed_classes() const;

  std::vector<std::size_t> starts;
  std::vector<Move> moves;
};

/// Some states of a chain, numbered anew, with the rates at which it leaves them for the rest.
struct Subchain {
  Subchain(const SparseChain& whole, std::vector<SparseChain::State> kept);

  /// Their entries of a vector over the whole chain.
  [[nodiscard]] Vector part_of(std::span<const double> all) const;

  std::vector<SparseChain::State> states;  ///< ascending
  Vector exits;
  SparseChain chain;
};

}  // namespace qcore::detail
