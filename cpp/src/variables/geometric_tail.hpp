#pragma once

#include <functional>
#include <optional>

#include "markov/birth_death.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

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

/// The count with probabilities in proportion to these weights, which are made on first use.
/// A caller that knows the `mean` saves that work for it.
[[nodiscard]] Count tailed_count(std::function<TailedWindow()> weights, Support support,
                                 std::optional<double> mean = {});

}  // namespace qcore::detail
