// The roots lie on the curves Re phase = 0, wherever Im phase is a multiple of 2 pi. This file
// follows the curve through z = 1 in the variable x = log z, which needs no choice of branch.

#include <algorithm>
#include <cstdint>

#include "models/mg1/limited/roots.hpp"

namespace qcore::detail::limited {
namespace {

/// A point whose error is above this is lost in the noise of the transforms.
constexpr double worst_error = 1e-10;

struct CurvePoint {
  Complex x;
  Complex slope;  ///< dx / d phase
  double error = infinity;
};

/// Solves phase = i angle (mod 2 pi i) by the secant method, within `reach` of the guess.
CurvePoint correct(const Queue& queue, CurvePoint point, double angle, double reach) {
  const auto inside = [](Complex x) { return Complex(std::min(x.real(), 0.0), x.imag()); };
  const auto residual = [&](Complex x) {
    const Complex value = phase(queue, x);
    const double rest = value.imag() - angle;
    return Complex(value.real(), rest - turn * std::rint(rest / turn));
  };
  const Complex guess = point.x;
  point.x = inside(guess);
  Complex value = residual(point.x);
  double last = infinity;
  for (int iteration = 0; iteration < 16; ++iteration) {
    const Complex step = -value * point.slope;
    const double size = magnitude(step);
    const Complex next = inside(point.x + step);
    if (!(magnitude(next - guess) <= reach)) break;
    const bool stalled = size > last / 2 && size < std::min(worst_error, 1e-3 * reach);
    if (size <= 4 * epsilon * magnitude(next) || stalled) return {next, point.slope, size};
    const Complex next_value = residual(next);
    // Shorter steps would measure the rounding and not the slope.
    if (size > 1e-7 * reach && next != point.x) {
      point.slope = (next - point.x) / (next_value - value);
    }
    point.x = next;
    value = next_value;
    last = size;
  }
  return {};
}

/// The points on the curve from z = 1, which is left out, up to the argument `end`, at which
/// Im phase is a multiple of `spacing`.
std::vector<CurvePoint> trace(const Queue& queue, double spacing, double end) {
  std::vector<CurvePoint> points;
  CurvePoint point{0, 1 / drift(queue)};
  Complex bend = 0;  // d slope / d angle
  double angle = 0;  // since the last of those points
  double stride = std::min(spacing, drift(queue));
  for (std::size_t steps = 0; steps < 64 * queue.limit + 1024; ++steps) {
    if (steps % 16 == 15) check_interrupt();
    const bool arrives = angle + 1.1 * stride > spacing;
    const double advance = arrives ? spacing - angle : stride;
    const double target = static_cast<double>(points.size()) * spacing + angle + advance;
    const Complex move = Complex(0, advance) * (point.slope + bend * (advance / 2));
    const CurvePoint next = correct(queue, {point.x + move, point.slope + bend * advance}, target,
                                    0.3 * magnitude(move));
    // A step is trusted only if the curve turned little on the way.
    if (next.error == infinity || magnitude(next.slope / point.slope - 1.0) > 0.6) {
      stride = advance / 3;
      if (!(magnitude(move) > 1e-13 * magnitude(point.x) && stride > 1e-40)) break;
      continue;
    }
    bend = (next.slope - point.slope) / advance;
    point = next;
    stride = std::min(2 * stride, spacing);
    angle = arrives ? 0 : angle + advance;
    if (point.x.imag() > end * (1 + 1e-9)) break;
    if (arrives) points.push_back(point);
    if (point.x.imag() > end * (1 - 1e-9)) break;
  }
  return points;
}

/// The k with k a = 1 (mod m), for coprime a and m, by Euclid's algorithm.
std::int64_t modular_inverse(std::int64_t a, std::int64_t m) {
  return a == 1 || m == 1 ? 1 : (1 + m * (a - modular_inverse(m % a, a))) / a;
}

void add_if_new(Root root, std::vector<Root>& roots) {
  const auto same = [&](const Root& other) {
    return magnitude(other.z - root.z) < root_resolution;
  };
  if (std::ranges::none_of(roots, same)) roots.push_back(root);
}

}  // namespace

std::vector<Root> outer_roots(const Queue& queue) {
  // If all batch sizes are multiples of a span, h and beta repeat as z turns by that share of the
  // circle, and near instability the curve has a corner at each such turn. So it is followed over
  // half of one turn only. A point there at which z^L is off by a root of unity is a root in
  // another.
  const std::size_t copies = period(queue);
  const auto span = static_cast<double>(queue.batch->span());
  const auto turns = static_cast<std::int64_t>(queue.batch->span() / copies);
  const std::int64_t skip = modular_inverse(static_cast<std::int64_t>(queue.limit / copies), turns);
  std::vector<Root> roots;
  roots.reserve(queue.limit);
  const auto add_copies = [&](Complex z, double error) {
    for (std::size_t k = 0; k < copies; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(copies);
      add_if_new({k == 0 ? z : z * std::polar(1.0, turn * share), error}, roots);
    }
  };
  add_copies(1, 0);
  if (copies == queue.limit) return roots;
  std::int64_t place = 0;
  for (const CurvePoint& point : trace(queue, turn / static_cast<double>(turns), turn / 2 / span)) {
    place = (place + skip) % turns;
    const Complex z = std::exp(point.x - Complex(0, turn * static_cast<double>(place) / span));
    add_copies(z, point.error);
    add_copies(std::conj(z), point.error);
  }
  return roots;
}

void add_shallow_roots(const Queue& queue, double depth, std::vector<Root>& roots) {
  const auto limit = static_cast<double>(queue.limit);
  for (std::size_t k = 1; k <= 4 * queue.limit; ++k) {
    check_interrupt();
    for (const double level : {0.1, 0.4, 0.8}) {
      const Complex x = Complex(-level * depth, turn / 8 * static_cast<double>(k)) / limit;
      const Complex value = phase(queue, x);
      if (!(std::abs(value.real()) < depth)) continue;
      const double nudge = 1e-4 / limit;
      const Complex slope = nudge / (1.0 - std::exp(phase(queue, x - nudge) - value));
      const CurvePoint point = correct(queue, {x, slope}, 0, depth / limit);
      if (point.error == infinity) continue;
      add_if_new({std::exp(point.x), point.error}, roots);
      add_if_new({std::exp(std::conj(point.x)), point.error}, roots);
    }
  }
}

}  // namespace qcore::detail::limited
