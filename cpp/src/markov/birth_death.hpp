#pragma once

// Chains on 0, 1, 2, ... that move one step at a time. Only the states that hold mass are stored.

#include <cstddef>
#include <functional>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// The rates out of one state.
struct BirthDeathRates {
  double up;
  double down;
};

using BirthDeathChain = std::function<BirthDeathRates(std::size_t state)>;

/// The masses of consecutive states. All others have none that matters.
struct StateWindow {
  std::size_t first = 0;
  Vector mass{};

  [[nodiscard]] std::size_t end() const { return first + mass.size(); }
  [[nodiscard]] double at(std::size_t n) const { return n < first ? 0 : term_at(mass, n - first); }
  /// The states from `low` up to `high`, which is left out.
  [[nodiscard]] StateWindow between(std::size_t low, std::size_t high) const;
  /// The law of (N - level)^+.
  [[nodiscard]] StateWindow excess(std::size_t level) const;
  [[nodiscard]] double total() const;
  /// The sum of the absolute differences.
  [[nodiscard]] double distance_to(const StateWindow& other) const;
  /// The sum of weight(n) times the mass of n.
  [[nodiscard]] double expect(const std::function<double(double)>& weight) const;

  /// Adds `factor` times the masses of another window.
  void add(const StateWindow& other, double factor = 1);
  void scale(double factor);
  /// Drops the states at both ends while their mass is at most `floor`.
  void trim_ends(double floor);
};

/// Weights of consecutive counts. Past the last they fall by `ratio` with each step.
struct TailedWindow {
  StateWindow window;
  double ratio = 0;
  double complement = 1;  ///< 1 - ratio
  double floor = 0;       ///< weights up to this were dropped from the window's ends

  /// The weight past the window.
  [[nodiscard]] double beyond() const {
    return ratio == 0 ? 0 : window.mass.back() * ratio / complement;
  }
  [[nodiscard]] double total() const { return window.total() + beyond(); }
  /// The sum of (n - level)^+ times the weight of n. A tail must start past the level.
  [[nodiscard]] double mean_excess(std::size_t level) const;
};

/// The law in proportion to `head`, which goes on with the ratio exp(-decay_rate).
[[nodiscard]] TailedWindow geometric_law(StateWindow head, double decay_rate);

/// The stationary law of a chain on the states up to `last` whose up / down does not grow with the
/// state, down to masses of `floor`. It is empty if that takes more than `most` states.
[[nodiscard]] StateWindow unimodal_stationary(const BirthDeathChain& chain, std::size_t last,
                                              double floor, std::size_t most);

/// The Poisson law, down to masses of `floor` times its greatest.
[[nodiscard]] StateWindow poisson_window(double mean, double floor);

/// The stationary law of any chain on the states up to `last`, if all have a rate down, as weights
/// whose greatest is 1.
[[nodiscard]] StateWindow stationary_weights(const BirthDeathChain& chain, std::size_t last);

}  // namespace qcore::detail
