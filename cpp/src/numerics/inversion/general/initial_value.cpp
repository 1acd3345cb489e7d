// f(0+) is the limit of s F(s) as s grows. A formula may overflow or cancel long before s does, so
// the limit is read from the last level stretch of a geometric sequence, and not from its end.

#include <algorithm>
#include <cmath>

#include "numerics/inversion/general/methods.hpp"
#include "numerics/inversion/sampling.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// s runs to exp(step * steps), about 1e150, whose square is still finite.
constexpr double step = 1.5;
constexpr std::size_t steps = 230;

/// s F(s), for as long as the formula holds.
Vector approach(const ComplexFunction& transform, double abscissa, double tolerance) {
  std::vector<Complex> points(steps);
  for (std::size_t k = 0; k < steps; ++k) {
    points[k] = std::max(1.0, 2 * abscissa) * std::exp(step * static_cast<double>(k));
  }
  const std::vector<Complex> values = sample(transform, points);
  Vector terms;
  for (std::size_t k = 0; k < steps; ++k) {
    const double term = points[k].real() * values[k].real();
    const bool collapsed = term == 0 && !terms.empty() && std::abs(terms.back()) > tolerance;
    if (std::isfinite(term) && !collapsed) {
      terms.push_back(term);
    } else if (terms.size() >= 4) {
      break;
    } else {
      terms.clear();  // a pole or a zero on the way
    }
  }
  return terms;
}

/// Whether the last terms move one way, in steps that do not shrink.
bool diverges(const Vector& terms) {
  constexpr std::size_t run = 16;
  if (terms.size() < run + 2) return false;
  for (std::size_t k = terms.size() - run; k < terms.size(); ++k) {
    const double ratio = (terms[k] - terms[k - 1]) / (terms[k - 1] - terms[k - 2]);
    if (!(ratio > 1 - 1e-9)) return false;
  }
  return true;
}

}  // namespace

Estimate initial_value(const ComplexFunction& transform, double abscissa, double tolerance) {
  const Vector terms = approach(transform, abscissa, tolerance);
  Estimate best{not_a_number, infinity};
  for (std::size_t k = terms.size(); k-- > 2;) {
    const double movement =
        std::abs(terms[k] - terms[k - 1]) + std::abs(terms[k - 1] - terms[k - 2]);
    const Estimate here{terms[k], 4 * (movement + epsilon * std::abs(terms[k]))};
    if (within(here, tolerance)) return here;
    if (here.error < best.error) best = here;
  }
  return diverges(terms) ? Estimate{std::copysign(infinity, terms.back()), 0} : best;
}

}  // namespace qcore::detail
