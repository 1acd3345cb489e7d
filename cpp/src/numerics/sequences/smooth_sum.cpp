// By the Euler-Maclaurin formula, the trapezoidal rule with a stride h is a series in h^2. Romberg
// extrapolates it to h = 0 for an integral. Here it is extrapolated to h = 1, which is the sum.

#include "numerics/sequences/smooth_sum.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t levels = 7;
constexpr std::size_t intervals = std::size_t{1} << (levels - 1);
/// Up to this length, taking every term costs no more than two extrapolations.
constexpr double longest_direct = 4 * intervals;
constexpr double relative_error = 1e-12;
/// Halvings in one sum, after which the parts are taken as they are.
constexpr std::size_t most_splits = std::size_t{1} << 14;

Vector progression(double from, double stride, std::size_t count) {
  Vector places(count);
  for (std::size_t i = 0; i < count; ++i) places[i] = from + stride * static_cast<double>(i);
  return places;
}

/// The sum of all terms from the first of `values` to just before the last.
PartialSum extrapolate(const std::vector<Extended>& values, double stride) {
  std::array<Extended, levels> sums{};
  std::array<double, levels> squares{};  // of the strides, in units of the finest
  for (std::size_t level = 0; level < levels; ++level) {
    const std::size_t step = intervals >> level;
    Extended total = (values.front() + values.back()) * 0.5;
    for (std::size_t i = step; i < intervals; i += step) total += values[i];
    sums[level] = total * (stride * static_cast<double>(step));
    squares[level] = static_cast<double>(step * step);
  }
  // Neville's scheme leaves at [k] the polynomial through the k + 1 coarsest sums.
  const double target = 1 / (stride * stride);
  for (std::size_t degree = 1; degree < levels; ++degree) {
    for (std::size_t k = levels - 1; k >= degree; --k) {
      const double lever = (squares[k] - target) / (squares[k - degree] - squares[k]);
      sums[k] += (sums[k] - sums[k - 1]) * lever;
    }
  }
  return {sums.back() + (values.front() - values.back()) * 0.5,
          abs(sums.back() - sums[levels - 2])};
}

PartialSum sum_by_strides(const Terms& terms, double from, double length) {
  const double stride = length / intervals;
  const std::vector<Extended> values = terms(progression(from, stride, intervals + 1));
  PartialSum sum = extrapolate(values, stride);
  // A pattern whose period divides the stride looks smooth. It shows in the sum one term later.
  const Extended later =
      extrapolate(terms(progression(from + 1, stride, intervals + 1)), stride).value;
  sum.error += abs(later + values.front() - values.back() - sum.value);
  return sum;
}

PartialSum sum_by_halves(const Terms& terms, double from, double length, Extended allowed,
                         std::size_t& splits) {
  check_interrupt();
  PartialSum sum;
  if (length <= longest_direct) {
    for (const Extended term : terms(progression(from, 1.0, static_cast<std::size_t>(length)))) {
      sum.value += term;
    }
    return sum;
  }
  sum = sum_by_strides(terms, from, length);
  allowed = std::max(allowed, relative_error * abs(sum.value));
  if (!(sum.error > allowed) || ++splits > most_splits) return sum;
  sum = sum_by_halves(terms, from, length / 2, allowed / 2, splits);
  return sum += sum_by_halves(terms, from + length / 2, length / 2, allowed / 2, splits);
}

}  // namespace

PartialSum smooth_sum(const Terms& terms, double from, double length, Extended allowed) {
  std::size_t splits = 0;
  return sum_by_halves(terms, from, length, allowed, splits);
}

}  // namespace qcore::detail
