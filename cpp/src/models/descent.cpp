#include "models/descent.hpp"

#include "qcore/errors.hpp"

namespace qcore::detail {
namespace {

/// Within this of a load of 1, the equation's linear terms are cancelled by hand.
constexpr double near_critical = 0.02;
/// At a load of 1 and a tiny s the root is nearly double, and a step gains only 0.7 bits.
constexpr int most_steps = 2000;

/// Kendall's equation in the complement d = 1 - z.
class KendallEquation {
 public:
  KendallEquation(const Queue& queue, Clock clock, Complex s)
      : queue_(queue),
        s_(clock == Clock::time ? s : 0.0),
        tick_(clock == Clock::time ? Transform{1, 0} : decay(s)),
        critical_(std::abs(queue.slack()) < near_critical) {}

  struct Value {
    Transform image;
    Complex residual;  ///< the image's complement less d
  };

  Value operator()(Complex d) const {
    const Transform z{1.0 - d, d};
    const Complex argument = s_ + queue_.theta(z);
    const Transform service = queue_.service->transform(argument);
    const Transform image = tick_ * service;
    if (!critical_ || magnitude(d) > 0.05) return {image, image.complement - d};
    const double mean = queue_.service->mean();
    return {image, tick_.complement * service.value + mean * s_ - queue_.slack() * d -
                       mean * queue_.rate * queue_.batch->remainder_at(z) -
                       queue_.service->transform_remainder(argument)};
  }

 private:
  const Queue& queue_;
  Complex s_;
  Transform tick_;
  bool critical_;
};

}  // namespace

Transform descent(const Queue& queue, Clock clock, Complex s) {
  if (s == 0.0 && queue.slack() >= 0) return {1, 0};
  // The map takes the disk into itself and has one fixed point there. Secant steps from z = 0 are
  // taken while they stay inside, and plain iteration otherwise.
  const KendallEquation equation(queue, clock, s);
  Complex previous = 1;
  KendallEquation::Value before = equation(previous);
  Complex d = before.image.complement;
  double last_step = infinity;
  for (int steps = 0; steps < most_steps; ++steps) {
    const KendallEquation::Value now = equation(d);
    Complex next = d - now.residual * ((d - previous) / (now.residual - before.residual));
    // |1 - d| <= 1, in a form that keeps the digits of a small d.
    if (!(std::norm(next) <= 2 * next.real() * (1 + 8 * epsilon))) next = now.image.complement;
    const double step = magnitude(next - d) / magnitude(next);
    if (!(step > 4 * epsilon) || (step < 1e-11 && step > last_step / 2)) {
      return {magnitude(next) < 0.5 ? 1.0 - next : now.image.value, next};
    }
    previous = std::exchange(d, next);
    before = now;
    last_step = step;
  }
  throw ConvergenceError("the busy period's equation did not converge");
}

Series descent_series(const Queue& queue, Clock clock, std::size_t order) {
  const Series service = queue.service->moment_series(order);
  const Series arrivals = queue.arrival_series(order);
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
    std::vector<Wide> residual(image.terms().begin(), image.terms().end());
    std::fill_n(residual.begin(), known + 1, 0);
    root += Series(std::move(residual)) / (-slope).with_constant(queue.slack());
    known = length;
  }
  return root;
}

Descents::Descents(std::size_t capacity, const Counts<Complex>& arrivals, Transform step)
    : capacity_(capacity), by_room_{step} {
  if (capacity == 1) return;
  const Complex none = arrivals.head[0];
  const std::vector<Complex> exceed = exceedances(arrivals, capacity - 1);
  std::size_t unchanged = 0;
  for (std::size_t room = 1; room < capacity && unchanged <= exceed.size(); ++room) {
    // What is lost to discounting before the next start with as many customers or fewer. As a sum
    // of complements it keeps its digits where the busy period is astronomically long.
    Complex loss = step.complement;
    Complex reached = 1;
    for (std::size_t k = 1; k < std::min(room, exceed.size()); ++k) {
      const Transform& above = by_room_[room - k];
      loss += exceed[k] * reached * above.complement;
      reached *= above.value;
      if (magnitude(reached) < negligible) break;
    }
    const Complex inverse = 1.0 / (none + loss);
    const Transform next =
        loss == 0.0 ? Transform{1, 0} : Transform{none * inverse, loss * inverse};
    const Transform& last = by_room_.back();
    const bool same =
        magnitude(next.value - last.value) <= epsilon * magnitude(next.value) &&
        magnitude(next.complement - last.complement) <= epsilon * magnitude(next.complement);
    unchanged = same ? unchanged + 1 : 0;
    by_room_.push_back(next);
    starts_.push_back(inverse);
    if (room % 1024 == 0) check_interrupt();
  }
}

}  // namespace qcore::detail
