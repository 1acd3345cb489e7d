#include "qcore/capacity.hpp"

#include <algorithm>
#include <optional>

#include "models/mg1/limited/limited.hpp"
#include "models/mg1/rules.hpp"
#include "models/mg1/steady/flow_batches.hpp"
#include "models/mg1/steady/flows.hpp"
#include "numerics/solve/whole_search.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The loss that large buffers tend to: the share of the offered customers that the server could
/// not serve if it never ran out of them.
double saturation_loss(const Queue& queue) {
  double per_customer = queue.service->mean();
  if (queue.is_limited()) per_customer += queue.vacation->mean() / static_cast<double>(queue.limit);
  return std::max(0.0, 1 - 1 / (queue.customer_rate() * per_customer));
}

/// The loss of one model at any capacity, to be held against a `target`.
class LossByCapacity {
 public:
  LossByCapacity(const MG1Parameters& parameters, double target)
      : parameters_(parameters), queue_(queue_of(parameters)), target_(target) {}

  double operator()(std::size_t capacity) {
    // An overloaded recursion outgrows its early terms, and a limit makes each capacity a new
    // model.
    if (cycle_ && capacity <= queue_.capacity && queue_.load() <= 1) return from_cycle(capacity);
    cycle_.reset();
    parameters_.capacity = queue_.capacity = capacity;
    if (parameters_.arrival_rate == 0) return solve_flows(parameters_).blocking_probability;
    if (queue_.is_limited()) return limited::blocking_probability(queue_, target_);
    cycle_.emplace(queue_, Idle::of(queue_), capacity);
    return from_cycle(capacity);
  }

 private:
  double from_cycle(std::size_t capacity) {
    return flows_from(queue_, cycle_.value().balance(capacity)).blocking_probability;
  }

  MG1Parameters parameters_;
  Queue queue_;
  double target_;
  std::optional<Cycle> cycle_;  ///< its recursion serves every smaller capacity too
};

/// The first capacity that is tried. Up to it, a solve costs little more than setting one up.
constexpr double first_capacity = 64;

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
  LossByCapacity loss(unbounded_model.parameters(), target);
  double lost = 1;
  const auto is_enough = [&](double capacity) {
    lost = loss(static_cast<std::size_t>(capacity));
    return lost <= target;
  };
  const auto least = static_cast<double>(queue.threshold);
  const double first = std::max(least, first_capacity);
  const double capacity = least_whole(is_enough, {least, max_capacity, first, first});
  if (capacity == infinity) {
    refuse("blocking", "at least the loss of the largest supported buffer, " + to_text(lost),
           target);
  }
  return static_cast<std::size_t>(capacity);
}

}  // namespace qcore
