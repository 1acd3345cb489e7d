#pragma once

#include "qcore/distributions.hpp"
#include "qcore/model.hpp"

namespace qcore {

struct MGInfParameters {
  double arrival_rate;
  Distribution service;
  OnUnstable on_unstable = OnUnstable::raise;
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

/// The M/G/∞ queue: every arrival is served at once. It is stable if its load is finite.
///
/// Equation numbers are those of Ferreira, "M|G|∞ queue busy cycle renewal function for some
/// particular service time distributions".
class MGInf : public Model {
 public:
  explicit MGInf(MGInfParameters parameters);

  [[nodiscard]] const MGInfParameters& parameters() const;

  using Model::number_in_system;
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
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
