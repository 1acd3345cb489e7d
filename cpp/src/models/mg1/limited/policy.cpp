#include "qcore/policy.hpp"

#include <algorithm>
#include <stdexcept>

#include "models/mg1/limited/low_states.hpp"
#include "models/mg1/limited/visit.hpp"
#include "models/mg1/steady/occupancy.hpp"
#include "qcore/errors.hpp"
#include "qcore/threads.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

/// Little's law, on the first term of the series for the number in the system.
double mean_sojourn_time(const Queue& queue, const limited::LowStates& low) {
  if (queue.tail_index() <= 2) return infinity;
  const Series idle = limited::vacation_starts(queue, low, 1).value *
                      time_in_state_series(queue, *queue.vacation, 1);
  return (number_series(queue, idle, Counted::in_system)[1] / queue.customer_rate()).value();
}

/// The candidates with the queue's limit, which share its roots and its transitions.
void evaluate(Queue queue, const PolicyGoal& goal, std::span<PolicyCandidate> candidates) {
  const std::size_t limit = queue.limit;
  for (std::size_t i = 0; i < limit; ++i) {
    candidates[i] = {limit,        i + 1,        false,        false,
                     not_a_number, not_a_number, not_a_number, not_a_number};
  }
  if (!is_stable(queue)) return;
  const limited::CensoredChain chain(queue, limited::Ladder(queue), limited::coarse_floor);
  for (PolicyCandidate& candidate : candidates) {
    check_interrupt();
    queue.threshold = candidate.threshold;
    const limited::LowStates low = chain.solve(queue.threshold);
    candidate.stable = true;
    candidate.mean_sojourn_time = mean_sojourn_time(queue, low);
    candidate.switch_rate = limited::switch_rate(queue, low);
    candidate.mean_busy_period = queue.load() / candidate.switch_rate;
    // A bound of exactly L services must not fail by a rounding.
    candidate.feasible = candidate.mean_busy_period <= goal.max_busy_period * (1 + 64 * epsilon);
    candidate.cost = (Extended(goal.sojourn_cost) * candidate.mean_sojourn_time).value() +
                     goal.switch_cost * candidate.switch_rate;
  }
}

[[noreturn]] void refuse_max_limit(const Queue& queue) {
  try {
    refuse_unstable(queue);
  } catch (const UnstableQueueError& error) {
    throw UnstableQueueError("no limit up to max_limit = " + std::to_string(queue.limit) +
                             " is feasible: " + error.what());
  }
}

[[noreturn]] void refuse_max_busy_period(const std::vector<PolicyCandidate>& table, double most) {
  const PolicyCandidate& shortest = *std::ranges::min_element(table, {}, [](const auto& candidate) {
    return candidate.stable ? candidate.mean_busy_period : infinity;
  });
  throw std::invalid_argument(
      "no stable policy meets max_busy_period = " + to_text(most) +
      ": the shortest mean busy period is " + to_text(shortest.mean_busy_period) + ", with limit " +
      std::to_string(shortest.limit) + " and threshold " + std::to_string(shortest.threshold));
}

}  // namespace

OptimalPolicy optimize_policy(double arrival_rate, const Distribution& service,
                              const Distribution& vacation, const PolicyGoal& goal) {
  check_positive("arrival_rate", arrival_rate);
  check_nonnegative("sojourn_cost", goal.sojourn_cost);
  check_nonnegative("switch_cost", goal.switch_cost);
  const std::size_t most = check_whole("max_limit", goal.max_limit, 1, max_limit);
  if (!(goal.max_busy_period >= 0)) refuse("max_busy_period", "nonnegative", goal.max_busy_period);
  const Queue widest = queue_of({.arrival_rate = arrival_rate,
                                 .service = service,
                                 .vacation = MultipleVacations(vacation, {.limit = most})});
  if (!is_stable(widest)) refuse_max_limit(widest);
  if (goal.sojourn_cost > 0 && widest.tail_index() <= 2) {
    refuse("sojourn_cost",
           "0 if the service or the vacation has an infinite variance, which makes "
           "every policy's mean sojourn time infinite",
           goal.sojourn_cost);
  }
  std::vector<PolicyCandidate> table(most * (most + 1) / 2);
  parallel_for(most, [&](std::size_t i) {
    Queue queue = widest;
    queue.limit = most - i;  // the longest tasks first
    evaluate(queue, goal,
             std::span(table).subspan(queue.limit * (queue.limit - 1) / 2, queue.limit));
  });
  const PolicyCandidate* best = nullptr;
  for (const PolicyCandidate& candidate : table) {
    // Costs that differ by rounding alone are a tie.
    if (candidate.feasible && (best == nullptr || candidate.cost < best->cost * (1 - 1e-13))) {
      best = &candidate;
    }
  }
  if (best == nullptr) refuse_max_busy_period(table, goal.max_busy_period);
  return {best->limit, best->threshold, best->cost, std::move(table)};
}

}  // namespace qcore
