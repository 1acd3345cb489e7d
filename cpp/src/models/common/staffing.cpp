#include "models/common/staffing.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "models/common/rules.hpp"
#include "numerics/solve/whole_search.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {
namespace {

/// A result that equals its target but for the rounding of a few operations meets it.
constexpr double tie = 8 * epsilon;

/// For a share that no number of servers brings to `unreachable`.
void check_share(const char* name, std::optional<double> share, double unreachable) {
  if (!share) return;
  if (!(*share >= 0 && *share <= 1)) {
    refuse(name, "a share between 0 and 1, such as 0.2 for 20%", *share);
  }
  if (*share == unreachable) {
    const std::string side = unreachable == 0 ? "above 0" : "below 1";
    refuse(name, side + ", which no number of servers reaches", *share);
  }
}

void need(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

bool at_most(double result, std::optional<double> target) {
  return !target || result <= *target * (1 + tie);
}

/// Asks for no result that has no target, and for the cheap ones first.
bool model_meets(const Model& model, const Staffing& targets) {
  if (!model.is_stable()) return false;
  if (targets.utilization && !at_most(model.utilization(), targets.utilization)) return false;
  if (targets.blocking && !at_most(model.blocking_probability(), targets.blocking)) return false;
  if (targets.mean_waiting_time &&
      !at_most(model.waiting_time().mean(), targets.mean_waiting_time)) {
    return false;
  }
  if (targets.abandonment && !at_most(model.summary().abandonment_probability, targets.abandonment))
    return false;
  return !targets.service_level ||
         at_most(*targets.service_level, model.service_level(*targets.within));
}

}  // namespace

void check_staffing(const Staffing& staffing) {
  const double room = staffing.waiting_room.value();
  if (room != infinity && !is_whole(room, 0, max_capacity)) {
    refuse_whole("waiting_room", room, 0, max_capacity, true);
  }
  check_initial(staffing.initial, 0, no_bound);
  check_share("service_level", staffing.service_level, 1);
  check_share("utilization", staffing.utilization, 0);
  check_share("blocking", staffing.blocking, 0);
  check_share("abandonment", staffing.abandonment, 0);
  if (staffing.within) check_within(*staffing.within);
  if (const auto wait = staffing.mean_waiting_time; wait && !(*wait > 0 && *wait < infinity)) {
    refuse("mean_waiting_time", "finite, and above 0, which no number of servers reaches", *wait);
  }
  need(staffing.service_level.has_value() == staffing.within.has_value(),
       "service_level and within go together: the share of arrivals, and the time in which their "
       "service is to start");
  need(!staffing.blocking || room < infinity,
       "blocking needs a waiting_room, since nobody is blocked without one: give waiting_room=0 "
       "if nobody can wait");
  need(!staffing.abandonment || staffing.patience,
       "abandonment needs a patience, since nobody gives up without one");
  need(staffing.service_level || staffing.mean_waiting_time || staffing.utilization ||
           staffing.blocking || staffing.abandonment,
       "name at least one target: service_level, mean_waiting_time, utilization, blocking or "
       "abandonment");
}

void check_steady_staffing(const Staffing& staffing) {
  check_staffing(staffing);
  if (staffing.initial.value() != 0) {
    refuse("initial", "0 unless the arrivals are a Schedule", staffing.initial.value());
  }
}

bool meets(const Summary& results, const Staffing& targets) {
  return at_most(results.utilization, targets.utilization) &&
         at_most(results.blocking_probability, targets.blocking) &&
         at_most(results.mean_waiting_time, targets.mean_waiting_time) &&
         at_most(results.abandonment_probability, targets.abandonment) &&
         (!targets.service_level || at_most(*targets.service_level, results.service_level));
}

std::size_t least_enough(const std::function<bool(std::size_t)>& enough, std::size_t least,
                         std::size_t guess, std::size_t solvable) {
  const auto ask = [&](double count) {
    check_interrupt();
    return enough(static_cast<std::size_t>(count));
  };
  const auto start = static_cast<double>(std::clamp(guess, least, max_servers));
  const double most =
      start < static_cast<double>(solvable) ? static_cast<double>(solvable) : max_servers;
  double fewest = least_whole(ask, {static_cast<double>(least), most, start});
  if (fewest == infinity && most < max_servers) fewest = least_whole(ask, {most + 1, max_servers});
  if (fewest == infinity) {
    throw std::invalid_argument("the targets need more than " + std::to_string(max_servers) +
                                " servers: check that the rates are in the same unit of time");
  }
  return static_cast<std::size_t>(fewest);
}

std::size_t fewest_servers(const std::function<Model(std::size_t, Whole)>& model, double guess,
                           const Staffing& staffing, std::size_t solvable) {
  const auto enough = [&](std::size_t servers) {
    const double capacity = static_cast<double>(servers) + staffing.waiting_room.value();
    return model_meets(model(servers, capacity), staffing);
  };
  const double below = std::min(guess, static_cast<double>(max_servers));
  return least_enough(enough, 1, static_cast<std::size_t>(below) + 1, solvable);
}

}  // namespace qcore::detail
