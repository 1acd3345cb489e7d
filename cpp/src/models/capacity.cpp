#include "qcore/capacity.hpp"

#include <algorithm>
#include <stdexcept>

#include "models/flow_batches.hpp"
#include "models/flows.hpp"
#include "models/rules.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The loss that large buffers tend to: the share of the offered customers that the server could
/// not serve if it never ran out of them.
double saturation_loss(const Queue& queue) {
  double pace = queue.service->mean();
  if (queue.is_limited()) pace += queue.vacation->mean() / static_cast<double>(queue.limit);
  return std::max(0.0, 1 - 1 / (queue.customer_rate() * pace));
}

/// One pass of the recursion for each size of table. The sizes grow fourfold, so together they
/// cost little more than the last.
std::size_t search_by_passes(Queue queue, double target) {
  const Idle idle = Idle::of(queue);
  for (std::size_t from = queue.threshold; from <= max_capacity; from = queue.capacity + 1) {
    queue.capacity = std::min(std::max<std::size_t>(4 * from, 64), max_capacity);
    Cycle cycle(queue, idle, queue.capacity);
    for (std::size_t capacity = from; capacity <= queue.capacity; ++capacity) {
      if (flows_from(queue, cycle.balance(capacity)).blocking_probability <= target)
        return capacity;
      if (capacity % 256 == 0) check_interrupt();
    }
  }
  return no_bound;
}

/// With a limit each capacity is a model of its own, so they are bisected.
std::size_t search_by_bisection(MG1Parameters parameters, std::size_t least, double target) {
  const auto meets = [&](std::size_t capacity) {
    parameters.capacity = capacity;
    return solve_flows(MG1(parameters)).blocking_probability <= target;
  };
  std::size_t low = least - 1;
  std::size_t high = least;
  while (!meets(high)) {
    if (high == max_capacity) return no_bound;
    low = std::exchange(high, std::min(2 * high, max_capacity));
  }
  while (high - low > 1) {
    const std::size_t middle = (low + high) / 2;
    (meets(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

std::size_t min_capacity(const CapacityProblem& problem) {
  const MG1 unbounded_model(
      {problem.arrival_rate, problem.service, unbounded, problem.batch, problem.vacation});
  const double target = problem.blocking;
  if (!(target >= 1e-300 && target <= 1)) refuse("blocking", "between 1e-300 and 1", target);
  Queue queue = queue_of(unbounded_model.parameters());
  queue.capacity = max_capacity;
  if (!is_stable(queue)) refuse_unstable(queue);
  if (const double lowest = saturation_loss(queue); target <= lowest) {
    refuse("blocking", "above the lowest loss that any buffer reaches, " + to_text(lowest), target);
  }
  const std::size_t found =
      queue.is_limited() || problem.arrival_rate == 0
          ? search_by_bisection(unbounded_model.parameters(), queue.threshold, target)
          : search_by_passes(queue, target);
  if (found == no_bound) {
    MG1Parameters largest = unbounded_model.parameters();
    largest.capacity = max_capacity;
    refuse("blocking",
           "at least the loss of the largest supported buffer, " +
               to_text(solve_flows(MG1(largest)).blocking_probability),
           target);
  }
  return found;
}

}  // namespace qcore
