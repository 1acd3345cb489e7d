#include "models/common/busy_root.hpp"

#include <numeric>

#include "models/common/stability.hpp"
#include "numerics/solve/minimum.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail {
namespace {

/// At a load of 1 and a tiny s the root is nearly double, and a step gains only 0.7 bits.
constexpr int most_steps = 2000;
/// Below this d, the equation in heavy traffic is summed from remainders, which do not cancel.
constexpr double small_complement = 0.05;
/// A relative step that stops shrinking below this is rounding. It is a tenth of the promise.
constexpr double stalled_step = 1e-11;
/// A minimum is flat, so this relative step finds its value to twelve digits.
constexpr double branch_resolution = 1e-6;

/// Kendall's equation in the complement d = 1 - z.
class KendallEquation {
 public:
  KendallEquation(const OfferedWork& work, Clock clock, Complex s)
      : work_(work),
        s_(clock == Clock::time ? s : 0.0),
        tick_(clock == Clock::time ? Transform{1, 0} : delay_transform(s)),
        critical_(std::abs(work.slack()) < heavy_traffic_slack) {}

  struct Value {
    Transform image;
    Complex residual;  ///< the image's complement less d
  };

  Value operator()(Complex d) const {
    const Transform z{1.0 - d, d};
    const Complex argument = s_ + work_.theta(z);
    const Transform service = work_.service.transform(argument);
    const Transform image = tick_ * service;
    if (!critical_ || magnitude(d) > small_complement) return {image, image.complement - d};
    const double mean = work_.service.mean();
    return {image, tick_.complement * service.value + mean * s_ - work_.slack() * d -
                       mean * work_.rate * work_.batch.remainder_at(z) -
                       work_.service.transform_remainder(argument)};
  }

 private:
  const OfferedWork& work_;
  Complex s_;
  Transform tick_;
  bool critical_;
};

}  // namespace

Transform first_passage(const OfferedWork& work, Clock clock, Complex s, double margin) {
  if (s == 0.0 && work.slack() >= 0) return {1, 0};
  // The map takes the disk into itself and has one fixed point there. Secant steps from z = 0 are
  // taken while they stay inside, and plain iteration otherwise.
  const KendallEquation equation(work, clock, s);
  Complex previous = 1;
  KendallEquation::Value before = equation(previous);
  Complex d = before.image.complement;
  double last_step = infinity;
  // Far up the line the argument's own rounding turns the transform, and the steps stall at that.
  const double phase_noise =
      clock == Clock::time && work.service.mean() < infinity
          ? std::min(64 * epsilon * std::abs(s.imag()) * work.service.mean(), 0.01)
          : 0;
  for (int steps = 0; steps < most_steps; ++steps) {
    const KendallEquation::Value now = equation(d);
    Complex next = d - now.residual * ((d - previous) / (now.residual - before.residual));
    // |1 - d| <= 1 + margin, in a form that keeps the digits of a small d.
    const double room = 2 * next.real() + margin * (2 + margin);
    if (!(std::norm(next) <= room * (1 + 8 * epsilon))) next = now.image.complement;
    const double step = magnitude(next - d) / magnitude(next);
    const bool is_small = step < stalled_step || magnitude(next - d) < phase_noise;
    if (!(step > 4 * epsilon) || (is_small && step > last_step / 2)) {
      return {magnitude(next) < 0.5 ? 1.0 - next : now.image.value, next};
    }
    previous = std::exchange(d, next);
    before = now;
    last_step = step;
  }
  throw ConvergenceError("the busy period's equation did not converge");
}

Complex PassagesAlongLine::next(Complex s) {
  // Newton's backward differences extrapolate the roots so far.
  Complex d = std::reduce(differences_.begin(), differences_.end());
  bool is_found = false;
  const KendallEquation equation(work_, Clock::time, s);
  Complex last_step = 0;
  Complex last_residual = 0;
  for (int steps = 0; steps < 6 && known_ > 0 && !is_found && std::norm(1.0 - d) < 1; ++steps) {
    const Complex residual = equation(d).residual;
    if (steps > 0 && residual != last_residual) slope_ = last_step / (residual - last_residual);
    const Complex step = -residual * slope_;
    d += step;
    // A secant step leaves about the product of the last two.
    const double before = steps > 0 ? magnitude(last_step) : magnitude(d);
    is_found = magnitude(step) * before <= 4 * epsilon * std::norm(d);
    last_step = step;
    last_residual = residual;
  }
  if (!is_found || !(std::norm(1.0 - d) < 1)) {
    d = first_passage(work_, Clock::time, s).complement;
    slope_ = -1;
  }
  Complex difference = d;
  known_ = std::min(known_ + 1, differences_.size());
  for (Complex& old : std::span(differences_).first(known_))
    difference -= std::exchange(old, difference);
  return d;
}

Series first_passage_series(const OfferedWork& work, Clock clock, std::size_t order) {
  const Series service = work.service.moment_series(order);
  const Series arrivals = work.arrival_series(order);
  // Newton's method, which doubles the number of right terms in each step.
  Series root = 1;
  for (std::size_t known = 0; known < order;) {
    const std::size_t length = std::min(2 * known + 1, order);
    root = root.truncated(length);
    const Series u = Series::line(0, 1, length);
    const Series argument =
        clock == Clock::time ? arrivals.compose(root) + u : arrivals.compose(root);
    const Series tick =
        clock == Clock::time ? 1 : power_moments(Series::line(1, 1, length), length);
    const Series slope =
        tick * service.derivative().compose(argument) * arrivals.derivative().compose(root);
    const Series image = tick * service.compose(argument);
    std::vector<Extended> residual(image.terms().begin(), image.terms().end());
    std::fill_n(residual.begin(), known + 1, 0);
    root += Series(std::move(residual)) / (-slope).with_constant(work.slack());
    known = length;
  }
  return root;
}

BranchPoint branch_point(const OfferedWork& work, Clock clock) {
  // The equation reads s = psi(x), where x is s + theta(z) in time and -log z in services. That is
  // convex, and the root ends at its minimum.
  const auto root_at = [&](double x) {
    return clock == Clock::time ? work.service.transform(x) : delay_transform(x);
  };
  const auto psi = [&](double x) {
    if (!is_finite(root_at(x).value)) return infinity;
    if (clock == Clock::time)
      return work.slack() * x + work.rate * work.service.transform_remainder(x).real();
    const double theta = work.theta(root_at(x)).real();
    if (!(theta * x > 0 && theta > -infinity)) return infinity;
    const Transform service = work.service.transform(theta);
    const double arrivals = service.value.real() < 0.5 ? std::log(service.value.real())
                                                       : std::log1p(-service.complement.real());
    return std::isfinite(arrivals) ? x + arrivals : infinity;
  };
  double inside = -std::copysign(clock == Clock::time ? 1 / work.service.mean() : 1, work.slack());
  for (int steps = 0; !(psi(inside) < 0); ++steps, inside /= 16) {
    if (steps == 32) return {};
  }
  const Minimum least =
      unimodal_minimum([&](double u) { return psi(inside * std::exp(u)); },
                       {.start = 0, .stride = 1, .resolution = branch_resolution});
  return {least.value, -root_at(inside * std::exp(least.point)).complement.real()};
}

}  // namespace qcore::detail
