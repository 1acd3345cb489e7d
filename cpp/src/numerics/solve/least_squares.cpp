#include "numerics/solve/least_squares.hpp"

#include <cmath>
#include <optional>

#include "numerics/linalg/matrix.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// No variable moves further at once: a linear model in logarithms seldom holds beyond it.
constexpr double longest_step = 2;

double scalar_product(const Vector& a, const Vector& b, std::size_t size) {
  return dot(first(a, size), first(b, size));
}

Vector times_column(const Jacobian& rows, const Vector& column) {
  Vector product;
  product.reserve(rows.size());
  for (const Vector& row : rows) product.push_back(scalar_product(row, column, column.size()));
  return product;
}

Jacobian by_differences(const ResidualFunction& function, Vector point, const Vector& values) {
  constexpr double nudge = 0x1p-24;  // near the square root of the rounding error
  Jacobian jacobian(values.size(), Vector(point.size()));
  for (std::size_t j = 0; j < point.size(); ++j) {
    const double kept = std::exchange(point[j], point[j] + nudge);
    const Vector moved = function(point).values;
    for (std::size_t i = 0; i < values.size(); ++i) jacobian[i][j] = (moved[i] - values[i]) / nudge;
    point[j] = kept;
  }
  return jacobian;
}

/// Raises the damping until the step is short enough.
Vector short_step(DampedSteps& steps, const Vector& residuals, double& damping) {
  for (;; damping *= 4) {
    steps.set_damping(damping);
    Vector step = steps.step(residuals);
    const auto is_short = [](double move) { return std::abs(move) <= longest_step; };
    if (std::ranges::all_of(step, is_short)) return step;
    if (damping > 1e100) return Vector(step.size());
  }
}

}  // namespace

double squared_norm(const Vector& values) {
  const double total = scalar_product(values, values, values.size());
  return std::isnan(total) ? infinity : total;
}

DampedSteps::DampedSteps(Jacobian jacobian)
    : rows_(std::move(jacobian)),
      columns_(rows_[0].size(), Vector(rows_.size())),
      is_wide_(columns_.size() > rows_.size()) {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j][i] = rows_[i][j];
  }
  const Jacobian& fewer = is_wide_ ? rows_ : columns_;
  for (std::size_t i = 0; i < fewer.size(); ++i) {
    Vector& row = gram_.emplace_back(i + 1);
    for (std::size_t j = 0; j <= i; ++j) {
      row[j] = scalar_product(fewer[i], fewer[j], fewer[i].size());
    }
  }
}

void DampedSteps::set_damping(double damping) {
  factor_ = gram_;
  for (std::size_t i = 0; i < factor_.size(); ++i) {
    Vector& row = factor_[i];
    for (std::size_t j = 0; j < i; ++j) {
      row[j] = (row[j] - scalar_product(row, factor_[j], j)) / factor_[j][j];
    }
    row[i] = std::sqrt(std::max(row[i] - scalar_product(row, row, i), 0.0) + damping);
  }
}

Vector DampedSteps::solved(Vector column) const {
  for (std::size_t i = 0; i < column.size(); ++i) {
    column[i] = (-column[i] - scalar_product(factor_[i], column, i)) / factor_[i][i];
  }
  for (std::size_t i = column.size(); i-- > 0;) {
    column[i] /= factor_[i][i];
    add_scaled(column.data(), -column[i], first(factor_[i], i));
  }
  return column;
}

Vector DampedSteps::step(const Vector& residuals) const {
  return is_wide_ ? times_column(columns_, solved(residuals))
                  : solved(times_column(columns_, residuals));
}

Vector DampedSteps::after(Vector residuals, const Vector& step) const {
  add_to(residuals, times_column(rows_, step));
  return residuals;
}

// The damping follows Nielsen, "Damping parameter in Marquardt's method".
LeastSquares least_squares(const ResidualFunction& function, Vector start, int steps,
                           double least_gain) {
  Residuals residuals = function(start);
  LeastSquares best{std::move(start), squared_norm(residuals.values)};
  double damping = best.cost / 4;
  std::optional<DampedSteps> linear;
  for (int small_gains = 0; steps > 0 && small_gains < 3; --steps) {
    if (!(best.cost > 0 && best.cost < infinity)) break;
    check_interrupt();
    if (!linear) {
      linear.emplace(residuals.jacobian ? residuals.jacobian()
                                        : by_differences(function, best.point, residuals.values));
    }
    Vector point = short_step(*linear, residuals.values, damping);
    const double hoped = best.cost - squared_norm(linear->after(residuals.values, point));
    if (!(hoped > 0)) break;
    add_to(point, best.point);
    Residuals trial = function(point);
    const double cost = squared_norm(trial.values);
    if (!(cost < best.cost)) {
      damping *= 6;
      continue;
    }
    const double gain = best.cost - cost;
    damping *= std::max(0.25, 1 - std::pow(2 * gain / hoped - 1, 3));
    small_gains = gain < least_gain * best.cost ? small_gains + 1 : 0;
    best = {std::move(point), cost};
    residuals = std::move(trial);
    linear.reset();
  }
  return best;
}

}  // namespace qcore::detail
