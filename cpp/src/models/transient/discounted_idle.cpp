#include "models/transient/discounted_idle.hpp"

namespace qcore::detail {

DiscountedIdle::DiscountedIdle(const Queue& queue, Complex s) : ready(1.0 / (s + queue.rate)) {
  if (queue.policy == Policy::none) return;
  const Transform quiet = queue.vacation->transform(s + queue.rate);
  if (queue.policy == Policy::single) {
    vacations = {1};
    ready *= quiet.value;
    return;
  }
  ready = 0;
  const Complex repeats = 1.0 / quiet.complement;
  vacations = {repeats};
  if (queue.threshold == 1) return;
  const std::vector<Complex> counts = arrivals(queue, *queue.vacation, queue.threshold, s).head;
  for (std::size_t n = 1; n < queue.threshold; ++n) {
    Complex reached = 0;
    for (std::size_t d = 1; d < std::min(counts.size(), n + 1); ++d)
      reached += counts[d] * vacations[n - d];
    vacations.push_back(reached * repeats);
    if (n % 1024 == 0) check_interrupt();
  }
}

Complex DiscountedIdle::periods(const Queue& queue, Initial initial, Complex s,
                                Transform root) const {
  // One less the transform of a whole cycle, as a sum of complements.
  const Complex argument = s + queue.theta(root);
  Complex cycle = argument * ready;
  if (queue.vacation) {
    cycle += polynomial_at(vacations, root.value) * queue.vacation->transform(argument).complement;
  }
  return initial.at(*queue.batch, root).value / cycle;
}

}  // namespace qcore::detail
