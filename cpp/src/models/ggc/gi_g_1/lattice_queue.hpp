#pragma once

// GI/G/1 with both laws on the whole numbers.

#include "distributions/input_law.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore::detail::ggc {

/// The atoms of both laws, ascending. Some service outlasts some gap, and the mean gap is longer.
struct DiscreteStep {
  DiscreteStep(std::vector<Atom> services, std::vector<Atom> gap_atoms);

  std::vector<Atom> service;
  std::vector<Atom> gaps;
  double mean_service;
  double mean_gap;
  double decay_rate;  ///< the rate at which the wait's tail falls in the end
  double tilt;        ///< as in `LatticeWalk`
  /// The longest time that the FFT has to hold. The tilt hides any longer gap.
  double reach;
};

class LatticeQueue {
 public:
  /// The most steps in `DiscreteStep::reach` for which the FFT is tried.
  static constexpr double longest_reach = 1 << 19;

  /// `tolerance` is the promise for probabilities.
  LatticeQueue(DiscreteStep step, double tolerance);

  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] const Count& wait() const { return wait_; }
  /// The number present at a random time, or without the one in service the number waiting.
  [[nodiscard]] TailedWindow number(bool with_server) const;

 private:
  [[nodiscard]] Count solve_wait();
  [[nodiscard]] Vector crowding() const;

  DiscreteStep step_;
  double tolerance_;
  double error_ = 0;
  std::size_t tabulated_ = 0;  ///< the wait is geometric from here on
  Count wait_;
  Lazy<Vector> crowding_;
};

}  // namespace qcore::detail::ggc
