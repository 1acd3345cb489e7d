#include "models/mg1/queue.hpp"

#include <algorithm>
#include <string>

#include "models/common/stability.hpp"
#include "numerics/inversion/regularity.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// A vacation of no length, or a rate of zero, stands for a limit. This share of the other scales
/// gives that limit to all digits.
constexpr double infinitesimal = 1e-30;

/// The share of the server's time that services leave free.
double margin(const Queue& queue) { return queue.slack() - rounding_margin; }

/// Customers who arrive during a vacation, on average.
double vacation_load(const Queue& queue) { return queue.customer_rate() * queue.vacation->mean(); }

bool has_finite_means(const Queue& queue) {
  return queue.service->mean() < infinity && (!queue.vacation || queue.vacation->mean() < infinity);
}

}  // namespace

void check_crowding(double rate, const InputLaw& time) {
  if (rate * time.mean() > 1e100 && time.mean() < infinity) {
    refuse("arrival_rate",
           "at most 1e100 for each mean service or vacation, " + to_text(time.mean()), rate);
  }
}

Regularity Queue::regularity() const {
  Regularity all = service->regularity();
  if (vacation) all.merge(vacation->regularity());
  return all;
}

double Queue::tail_index() const {
  return std::min(service->tail_index(), vacation ? vacation->tail_index() : infinity);
}

Queue queue_of(const MG1Parameters& parameters) {
  const auto size = [](Whole whole) {
    return whole.value() == infinity ? no_bound : static_cast<std::size_t>(whole.value());
  };
  Queue queue{parameters.arrival_rate, Access::share<InputLaw>(parameters.service),
              Access::share<BatchLaw>(parameters.batch), size(parameters.capacity)};
  check_crowding(queue.rate, *queue.service);
  if (!parameters.vacation) return queue;
  const Vacation& vacation = *parameters.vacation;
  queue.threshold = size(vacation.rules().threshold);
  queue.limit = size(vacation.rules().limit);
  check_crowding(queue.rate, law_of(vacation.duration()));
  const double length = law_of(vacation.duration()).mean();
  if (length == 0 && queue.threshold == 1 && !queue.is_limited()) return queue;
  queue.policy = vacation.repeats() ? Policy::multiple : Policy::single;
  // A server who looks again and again, with no pause, starts as the threshold is reached.
  if (vacation.is_setup() || (length == 0 && !queue.is_limited())) queue.policy = Policy::setup;
  queue.vacation = Access::share<InputLaw>(vacation.duration());
  const double scale = std::max(length, queue.service->mean());
  if (queue.rate == 0) queue.rate = infinitesimal / (scale > 0 && scale < infinity ? scale : 1);
  if (length == 0 && !queue.is_limited()) {
    queue.vacation = Access::share<InputLaw>(Deterministic(0));
  } else if (length == 0) {
    const double shortest = std::min(1 / queue.rate, scale > 0 ? scale : infinity);
    queue.vacation = Access::share<InputLaw>(Deterministic(infinitesimal * shortest));
  } else if (queue.is_limited() && queue.rate * length < 1e-60) {
    // The tables of limited service would lose the chance of an arrival.
    refuse("the arrivals in a mean vacation", "0 or at least 1e-60 with a limit",
           queue.rate * length);
  }
  return queue;
}

bool is_stable(const Queue& queue) {
  if (!has_finite_means(queue)) return false;
  if (queue.is_finite()) return true;
  if (!(margin(queue) > 0)) return false;
  // Babitsky's Theorem 1: a visit of `limit` services must clear what arrives in its cycle.
  return !queue.is_limited() ||
         vacation_load(queue) < static_cast<double>(queue.limit) * margin(queue);
}

bool is_stable_and_exhaustive(const Queue& queue) {
  // Every field is named, so that a new one does not compile until it has been judged here.
  [[maybe_unused]] const auto& [rate, service, batch, capacity, policy, vacation, threshold, limit,
                                group_lane] = queue;
  const bool known_policy = policy == Policy::none || policy == Policy::single ||
                            policy == Policy::multiple || policy == Policy::setup;
  return known_policy && rate > 0 && limit == no_bound && is_stable(queue);
}

std::string stability_condition(const Queue& queue) {
  if (!has_finite_means(queue))
    return "a steady state needs services, vacations and setups of a finite mean";
  if (margin(queue) <= 0) {
    const std::string text = "without a finite capacity a steady state needs load < 1";
    return queue.is_limited() ? text + "; no limit would be stable" : text;
  }
  const double least = std::floor(vacation_load(queue) / margin(queue)) + 1;
  std::string text =
      "with limit " + std::to_string(queue.limit) +
      " a steady state needs load + (arrivals per vacation) / limit < 1, which is " +
      load_text(queue.load() + vacation_load(queue) / static_cast<double>(queue.limit)) +
      "; the smallest stable limit is " + to_text(least);
  if (least > max_limit)
    text += ", above the largest that is supported, " + std::to_string(max_limit);
  return text;
}

void refuse_unstable(const Queue& queue) {
  refuse_unstable(queue.load(), stability_condition(queue));
}

}  // namespace qcore::detail
