#include "models/mg1/transient/discounted_idle.hpp"

namespace qcore::detail {
namespace {

/// The solution of x[n] = repeats (sum of steps[d] x[n - d] over d >= 1), from x[0] = `start`.
template <class Step>
std::vector<Complex> discounted_visits(std::size_t size, const std::vector<Step>& steps,
                                       Complex start, Complex repeats) {
  std::vector<Complex> visits{start};
  for (std::size_t n = 1; n < size; ++n) {
    Complex reached = 0;
    for (std::size_t d = 1; d < std::min(steps.size(), n + 1); ++d)
      reached += steps[d] * visits[n - d];
    visits.push_back(reached * repeats);
    if (n % 1024 == 0) check_interrupt();
  }
  return visits;
}

}  // namespace

DiscountedIdle::DiscountedIdle(const Queue& queue, Complex s) : ready(1.0 / (s + queue.rate)) {
  if (queue.policy == Policy::none) return;
  const std::size_t threshold = queue.threshold;
  if (queue.policy == Policy::setup) {
    off = discounted_visits(threshold, queue.batch->masses(threshold), ready, queue.rate * ready);
    ready = 0;
    return;
  }
  const Transform quiet = queue.vacation->transform(s + queue.rate);
  if (queue.policy == Policy::single) {
    vacations = {1};
    ready *= quiet.value;
    return;
  }
  ready = 0;
  const Complex repeats = 1.0 / quiet.complement;
  vacations = {repeats};
  if (threshold == 1) return;
  vacations = discounted_visits(threshold, arrivals(queue, *queue.vacation, threshold, s).head,
                                repeats, repeats);
}

Complex DiscountedIdle::complement(const Queue& queue, Complex z, Complex argument) const {
  const Complex waiting = argument * (ready + polynomial_at(off, z));
  if (!queue.vacation) return waiting;
  const Complex absences = off.empty() ? polynomial_at(vacations, z) : 1.0 - waiting;
  return waiting + absences * queue.vacation->transform(argument).complement;
}

Complex DiscountedIdle::periods(const Queue& queue, Initial initial, Complex s,
                                Transform root) const {
  return initial.at(*queue.batch, root).value /
         complement(queue, root.value, s + queue.theta(root));
}

}  // namespace qcore::detail
