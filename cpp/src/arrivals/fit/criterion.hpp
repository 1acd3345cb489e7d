#pragma once

#include "arrivals/fit/congestion.hpp"
#include "arrivals/fit/rates.hpp"
#include "numerics/solve/least_squares.hpp"

namespace qcore::detail {

/// How far a process is from a log, in the congestion that each causes.
class FitCriterion {
 public:
  /// The gaps have a mean of 1.
  explicit FitCriterion(std::span<const double> gaps);

  [[nodiscard]] double gaps() const { return gaps_; }

  /// Where the log's peak just saturates a server, a measure rises like a cliff, and a search
  /// stalls at its foot. This criterion has wider tolerances there.
  [[nodiscard]] FitCriterion lenient() const;

  /// The logarithm of each measure's ratio, over its tolerance, and then a charge for fast rates.
  /// The derivatives are by `rates.logarithms()`.
  [[nodiscard]] Residuals errors(const TransitionRates& rates) const;

  /// What least squares is to minimise. It keeps the worst of the main errors small, and any excess
  /// of pairs, and lets the others give way.
  [[nodiscard]] Residuals weighed(Residuals errors) const;

  /// Whether more states would only follow the log's own noise, or gain little.
  [[nodiscard]] bool is_met(const TransitionRates& rates) const;
  /// The greatest factor between the process's main measures and the log's, beyond the log's noise.
  /// Where a tolerance is wider than usual, the miss counts for that much less.
  [[nodiscard]] double worst_factor(const TransitionRates& rates) const;

 private:
  struct Target {
    double value;
    double floor;      ///< added to both sides of the ratio, so that vanishing values agree
    double tolerance;  ///< of the ratio's logarithm
    double noise;      ///< what chance alone may do to that logarithm, if the arrivals are Poisson
    bool is_main;      ///< a mean or a 99th percentile at a usual load
    bool is_ceiling;   ///< too much of it is as bad as a main error
  };

  /// The elasticity of the log's measure in the load, on the side where it is less.
  [[nodiscard]] double steepness(std::size_t queue, std::size_t measure) const;

  double gaps_;
  Vector holding_times_;
  std::vector<Target> targets_;
};

}  // namespace qcore::detail
