#include "numerics/solve/anderson.hpp"

#include <cmath>

#include "numerics/linalg/matrix.hpp"

namespace qcore::detail {
namespace {

/// A step that adds less than this share of a new direction is left out. It is the square root of
/// the rounding error, as is usual for a difference quotient.
constexpr double least_novelty = 1e-8;

}  // namespace

Vector Anderson::next(std::span<const double> point, std::span<const double> image,
                      std::span<const double> weights) {
  const auto difference = [](Vector a, std::span<const double> b) {
    add_to(a, b, -1);
    return a;
  };
  const auto weighted = [&](Vector terms) {
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i] *= weights[i];
    return terms;
  };
  const Vector latest(image.begin(), image.end());
  steps_.push_front({latest, difference(latest, point)});
  if (steps_.size() > memory_) steps_.pop_back();

  // Least squares by modified Gram-Schmidt. The images follow each combination of the residuals.
  Step best{latest, weighted(steps_[0].residual)};
  std::vector<Step> basis;
  const auto project_out = [](Step& step, const Step& unit) {
    const double share = dot(step.residual, unit.residual);
    add_to(step.residual, unit.residual, -share);
    add_to(step.image, unit.image, -share);
  };
  for (std::size_t k = 1; k < steps_.size(); ++k) {
    Step change{difference(steps_[k - 1].image, steps_[k].image),
                weighted(difference(steps_[k - 1].residual, steps_[k].residual))};
    const double before = std::sqrt(dot(change.residual, change.residual));
    for (const Step& unit : basis) project_out(change, unit);
    const double norm = std::sqrt(dot(change.residual, change.residual));
    if (!(norm > least_novelty * before)) continue;
    basis.push_back(
        {times(1 / norm, std::move(change.image)), times(1 / norm, std::move(change.residual))});
    project_out(best, basis.back());
  }
  return best.image;
}

}  // namespace qcore::detail
