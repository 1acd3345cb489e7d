#pragma once

#include <memory>

#include "qcore/distributions.hpp"

namespace qcore {

namespace detail {
class Emptiness;
}

struct MGInfParameters {
  double arrival_rate;
  Distribution service;
};

struct RenewalBounds {
  double lower;
  double upper;
};

/// The line `slope * t + intercept`.
struct RenewalAsymptote {
  double slope;
  double intercept;
};

/// The M/G/∞ queue: every arrival is served at once. Copies share what has been solved so far.
///
/// Equation numbers are those of Ferreira, "M|G|∞ queue busy cycle renewal function for some
/// particular service time distributions".
class MGInf {
 public:
  explicit MGInf(MGInfParameters parameters);

  [[nodiscard]] const MGInfParameters& parameters() const { return parameters_; }

  /// The arrival rate times the mean service time.
  [[nodiscard]] double load() const;

  /// The steady state, which is Poisson. It exists if the load is finite.
  [[nodiscard]] Count number_in_system() const;
  /// The number at time `t`, when `initial` services start at time 0.
  [[nodiscard]] Count number_in_system(double t, Whole initial = 0) const;

  /// From an arrival at an empty system until it is empty again.
  [[nodiscard]] Time busy_period() const;
  /// A busy period and the idle period after it.
  [[nodiscard]] Time busy_cycle() const;

  /// The mean number of busy periods that start in [0, t], with the one at 0 (2.1).
  [[nodiscard]] double renewal_function(double t) const;
  /// Bounds on it that need no quadrature (2.3).
  [[nodiscard]] RenewalBounds renewal_bounds(double t) const;
  /// The line that it approaches (2.2).
  [[nodiscard]] RenewalAsymptote renewal_asymptote() const;

 private:
  MGInfParameters parameters_;
  std::shared_ptr<const detail::Emptiness> emptiness_;
};

}  // namespace qcore
