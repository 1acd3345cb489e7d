#pragma once

// Nonlinear least squares, after Marquardt, "An algorithm for least-squares estimation of nonlinear
// parameters". The variables should be logarithms, so that a step of 1 is large for each of them.

#include <functional>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// The gradient of each residual.
using Jacobian = std::vector<Vector>;

/// The residuals at a point. Most trial points are dropped, so the derivatives come on demand.
struct Residuals {
  Vector values;
  std::function<Jacobian()> jacobian{};  ///< if empty, differences stand in for it
};

using ResidualFunction = std::function<Residuals(const Vector& point)>;

/// The sum of squares, or infinity in place of NaN.
[[nodiscard]] double squared_norm(const Vector& values);

/// Minimises |residuals + J step|^2 + damping |step|^2.
class DampedSteps {
 public:
  explicit DampedSteps(Jacobian jacobian);

  /// It must come before the other calls.
  void set_damping(double damping);
  [[nodiscard]] Vector step(const Vector& residuals) const;
  /// The residuals after a step, to first order.
  [[nodiscard]] Vector after(Vector residuals, const Vector& step) const;

 private:
  [[nodiscard]] Vector solved(Vector column) const;

  Jacobian rows_;
  Jacobian columns_;
  bool is_wide_;                ///< more variables than residuals
  std::vector<Vector> gram_;    ///< the lower half of the smaller of J J' and J' J
  std::vector<Vector> factor_;  ///< Cholesky's, with the damping
};

struct LeastSquares {
  Vector point;
  double cost;  ///< the squared norm of the residuals
};

/// Descends from `start` for at most `steps` steps. It stops sooner once three steps in a row each
/// gain less than the share `least_gain` of the cost.
[[nodiscard]] LeastSquares least_squares(const ResidualFunction& function, Vector start, int steps,
                                         double least_gain);

}  // namespace qcore::detail
