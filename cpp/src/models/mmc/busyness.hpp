#pragma once

// Averages over a factor that is drawn once a day, by Gauss rules for the factor's own law. Rules
// grow until two agree.

#include "distributions/input_law.hpp"
#include "numerics/quadrature/golub_welsch.hpp"

namespace qcore::detail::mmc {

/// A kind of day.
using Factor = WeightedPoint;

class Busyness {
 public:
  using Rule = std::vector<Factor>;

  /// With no law, every day has the factor 1.
  explicit Busyness(std::optional<Distribution> law);

  /// The rules, from the smallest at level 0.
  [[nodiscard]] const Rule& rule(std::size_t level) const;

  /// `average(level)` at the first level that settles it, and that level.
  template <class Average>
  [[nodiscard]] auto settled(const Average& average) const {
    auto last = average(0);
    for (std::size_t level = 0;; ++level) {
      if (is_exact(level)) return std::pair(std::move(last), level);
      auto next = average(level + 1);
      if (is_exact(level + 1) || agree(last, next, level + 1))
        return std::pair(std::move(next), level + 1);
      last = std::move(next);
    }
  }

 private:
  [[nodiscard]] const Rule& fine_rule() const;
  [[nodiscard]] bool is_exact(std::size_t level) const;
  /// At the last level it reports their distance, and is true.
  [[nodiscard]] static bool agree(const Vector& coarse, const Vector& fine, std::size_t level);

  std::optional<Distribution> law_;
  Lazy<Rule> fine_rule_;
  Cache<std::size_t, Rule> rules_;
};

}  // namespace qcore::detail::mmc
