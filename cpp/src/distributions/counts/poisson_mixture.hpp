#pragma once

// Arrival counts of a time that is given by a quadrature rule.

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// Times, ascending, with weights that may be of either sign.
struct Rule {
  Vector time;
  Vector weight;

  void add(double at, double mass) {
    time.push_back(at);
    weight.push_back(mass);
  }
};

[[nodiscard]] ArrivalCounts mixed_counts(const Rule& rule, double rate, std::size_t size);

/// The same for complex weights, as `InputLaw::discounted_counts` returns them.
[[nodiscard]] std::vector<Complex> mixed_counts(const Vector& time, const Vector& real,
                                                const Vector& imag, double rate, std::size_t size,
                                                double floor);

/// The count above which a Poisson law of this mean has less than 1e-17, and less than 1e-314.
[[nodiscard]] inline double poisson_reach(double mean) { return mean + 9 * std::sqrt(mean) + 42; }
[[nodiscard]] inline double poisson_horizon(double mean) {
  return mean + 39 * std::sqrt(mean) + 300;
}

}  // namespace qcore::detail
