#include "numerics/inversion/sampling.hpp"

#include <stdexcept>
#include <string>

#include "runtime/checks.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {
namespace {

std::string complex_text(Complex z) {
  return to_text(z.real()) + (z.imag() < 0 ? "" : "+") + to_text(z.imag()) + "j";
}

[[noreturn]] void refuse_value(std::string_view name, const char* rule, Complex value,
                               Complex point, const char* remedy = "") {
  throw std::invalid_argument(std::string(name) + " must be " + rule + ", got " +
                              complex_text(value) + " at " + complex_text(point) + remedy);
}

}  // namespace

std::vector<Complex> sample(const ComplexFunction& function, std::span<const Complex> points) {
  check_interrupt();
  std::vector<Complex> values(points.size());
  if (!points.empty()) function(points, values);
  return values;
}

std::vector<Complex> sample_checked(std::string_view name, const ComplexFunction& function,
                                    std::span<const Complex> points) {
  std::vector<Complex> values = sample(function, points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_finite(values[i])) {
      refuse_value(name, "finite", values[i], points[i],
                   "; if a part of the formula can overflow, write it in a scaled form, with "
                   "exp(-x) in place of sinh and cosh, or with ive, kve and erfcx");
    }
    // Only half of each contour is sampled, which is right for a real inverse alone. A value's
    // neighbour gives the scale of its rounding error, in case the value itself is near zero.
    if (points[i].imag() != 0 || i + 1 == points.size()) continue;
    if (std::abs(values[i].imag()) > 1e-6 * (magnitude(values[i]) + magnitude(values[i + 1]))) {
      refuse_value(name, "real on the real axis", values[i], points[i]);
    }
  }
  return values;
}

void append_nodes(BromwichLine line, std::size_t first, std::size_t count,
                  std::vector<Complex>& points) {
  for (std::size_t k = first; k < first + count; ++k) points.push_back(line.node(k));
}

}  // namespace qcore::detail
