#include "numerics/quadrature/filon.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd/kernels.hpp"
#include "runtime/context.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t nodes = GaussRule::size;
/// Up to this |s| times the half width the Gauss rule itself is exact. Above it the recurrence for
/// the moments is stable enough: its errors fall on coefficients that are nearly zero.
constexpr double gauss_reach = 9;

/// The integrals over [-1, 1] of exp(-z (u + 1)) P_j(u).
ComplexRow legendre_moments(Complex z) {
  const Complex far = std::exp(-2.0 * z);
  const Complex inverse = 1.0 / z;
  ComplexRow moments;
  moments[0] = (1.0 - far) * inverse;
  moments[1] = (moments[0] - 1.0 - far) * inverse;
  for (std::size_t j = 1; j + 1 < nodes; ++j) {
    moments[j + 1] = moments[j - 1] + (static_cast<double>(2 * j + 1) * inverse) * moments[j];
  }
  return moments;
}

bool within_gauss_reach(Complex z) { return std::norm(z) <= gauss_reach * gauss_reach; }

}  // namespace

ComplexRow filon_weights(Interval interval, Complex s) {
  const GaussRule& rule = gauss_rule();
  const double half = interval.half_width();
  ComplexRow weights{};
  if (within_gauss_reach(s * half)) {
    std::array<double, 24> time{};
    std::array<double, 24> real{};
    std::array<double, 24> imag{};
    for (std::size_t i = 0; i < nodes; ++i) time[i] = interval.node(i);
    kernels().delay_transform(time.data(), time.size(), s.real(), s.imag(), real.data(),
                              imag.data());
    for (std::size_t i = 0; i < nodes; ++i) {
      weights[i] = Complex(real[i], imag[i]) * (half * rule.weight[i]);
    }
    return weights;
  }
  const ComplexRow moments = legendre_moments(s * half);
  const Complex scale = half * std::exp(-s * interval.low);
  for (std::size_t j = 0; j < nodes; ++j) {
    const Complex moment = scale * moments[j];
    for (std::size_t i = 0; i < nodes; ++i) weights[i] += moment * rule.to_legendre[j][i];
  }
  return weights;
}

PanelTransform::PanelTransform(const std::vector<Interval>& intervals,
                               const std::vector<double>& values, Ends ends)
    : panels_(intervals.size()), ends_(ends) {
  const GaussRule& rule = gauss_rule();
  Moments running{};
  running.fill(ends.left_mass);
  double unit = ends.left_time;
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    Panel& panel = panels_[p];
    panel.interval = intervals[p];
    const double half = panel.interval.half_width();
    const double high = panel.interval.high;
    GaussRule::Row powers{};
    for (std::size_t i = 0; i < nodes; ++i) {
      const double value = values[p * nodes + i] * half;
      panel.time[i] = panel.interval.node(i);
      powers[i] = panel.mass[i] = value * rule.weight[i];
      for (std::size_t j = 0; j < nodes; ++j) panel.legendre[j] += rule.to_legendre[j][i] * value;
    }
    double shrink = 1;
    double divisor = 1;
    for (std::size_t k = 0; k < taylor_terms; ++k) {
      running[k] *= shrink;
      for (std::size_t i = 0; i < nodes; ++i) {
        running[k] += powers[i];
        powers[i] *= panel.time[i] * (1 / high);
      }
      panel.moments[k] = running[k] / divisor;
      shrink *= unit / high;
      divisor *= static_cast<double>(k + 1);
    }
    unit = high;
  }
  double mass = ends.right_mass;
  double moment = ends.right_moment;
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    for (std::size_t i = 0; i < nodes; ++i) {
      mass += panel->mass[i];
      moment += panel->mass[i] * panel->time[i];
    }
    panel->later_mass = mass;
    panel->later_moment = moment;
  }
}

Complex PanelTransform::integrate(const Panel& panel, Complex s) {
  const Complex z = s * panel.interval.half_width();
  if (within_gauss_reach(z)) {
    std::array<double, 24> real{};
    std::array<double, 24> imag{};
    const Kernels& kernel = kernels();
    kernel.delay_transform(panel.time.data(), real.size(), s.real(), s.imag(), real.data(),
                           imag.data());
    return {kernel.dot(real.data(), panel.mass.data(), real.size()),
            kernel.dot(imag.data(), panel.mass.data(), imag.size())};
  }
  const ComplexRow moments = legendre_moments(z);
  Complex sum = 0;
  for (std::size_t j = 0; j < nodes; ++j) sum += moments[j] * panel.legendre[j];
  return sum * std::exp(-s * panel.interval.low);
}

PanelTransform::Parts PanelTransform::split_at(Complex s) const {
  const double reach = 2 / std::abs(s);
  const auto next = std::ranges::partition_point(
      panels_, [&](const Panel& panel) { return panel.interval.high <= reach; });
  Parts parts{ends_.left_mass, 0, 0, ends_.right_mass, ends_.right_moment, 0};
  if (next == panels_.begin()) {
    parts.left_remainder = ends_.left_mass * -delay_transform(s * ends_.left_time).complement;
  } else {
    const Panel& last = *(next - 1);
    const Complex z = -s * last.interval.high;
    for (std::size_t k = taylor_terms; k-- > 2;) {
      parts.left_remainder = parts.left_remainder * z + last.moments[k];
    }
    parts.left_remainder *= z * z;
    parts.left_mass = last.moments[0];
    parts.left_moment = last.moments[1] * last.interval.high;
  }
  parts.past_the_end = next == panels_.end() && ends_.right_moment > 0;
  if (next == panels_.end()) return parts;
  parts.right_mass = next->later_mass;
  parts.right_moment = next->later_moment;
  double size = parts.left_mass;
  for (auto panel = next; panel != panels_.end(); ++panel) {
    const double bound = panel->later_mass * std::exp(-s.real() * panel->interval.low);
    if (s.real() >= 0 && bound <= 1e-18 * std::min(size, parts.right_mass)) break;
    const Complex term = integrate(*panel, s);
    parts.right_value += term;
    size += magnitude(term);
  }
  return parts;
}

Transform PanelTransform::at(Complex s) const {
  const Parts parts = split_at(s);
  const Complex left_loss = s * parts.left_moment - parts.left_remainder;
  Complex right_loss = parts.right_mass - parts.right_value;
  if (parts.past_the_end) {
    if (magnitude(s) * parts.right_moment < parts.right_mass) right_loss = s * parts.right_moment;
    report_relative_error(magnitude(right_loss) / magnitude(left_loss), recursion_tolerance,
                          "it arises as a very heavy tail is cut");
  }
  return {parts.left_mass - left_loss + parts.right_value, left_loss + right_loss};
}

Complex PanelTransform::remainder_at(Complex s) const {
  const Parts parts = split_at(s);
  if (parts.past_the_end && magnitude(s) * parts.right_moment < parts.right_mass)
    return parts.left_remainder;
  return parts.left_remainder + (parts.right_value - parts.right_mass + s * parts.right_moment);
}

}  // namespace qcore::detail
