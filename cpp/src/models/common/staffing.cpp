#include "models/common/staffing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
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
    refuse(name, side + ", which no number of servers reaches for certain", *share);
  }
}

void need(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

/// Asks for no result that has no target.
bool model_meets(const Model& model, const Staffing& staffing) {
  return model.is_stable() && std::ranges::all_of(targets_of(staffing), [&](const Target& target) {
           return target.is_met(result_of(model, target.measure, staffing));
         });
}

}  // namespace

void check_targets(const Staffing& staffing) {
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
  if (staffing.done_within) check_nonnegative("done_within", *staffing.done_within);
  if (staffing.mean_sojourn_time) check_positive("mean_sojourn_time", *staffing.mean_sojourn_time);
  if (const auto sure = staffing.confidence; sure && !(*sure > 0.5 && *sure < 1)) {
    refuse("confidence", "between 0.5 and 1, such as 0.95", *sure);
  }
  need(!staffing.done_within || staffing.service_level,
       "done_within needs a service_level: the share of arrivals who are to be gone by that time");
  need(staffing.service_level.has_value() == (staffing.within || staffing.done_within),
       "service_level and within go together: the share of arrivals, and the time in which their "
       "service is to start. For the time by which they are to be gone, give done_within");
  need(!targets_of(staffing).empty(),
       "name at least one target: service_level, mean_waiting_time, mean_sojourn_time, "
       "utilization, blocking or abandonment");
}

void check_certain(const Staffing& staffing) {
  need(!staffing.confidence,
       "confidence needs a Log or a Station, which are simulated: an exact answer is certain");
}

void check_staffing(const Staffing& staffing) {
  check_targets(staffing);
  check_certain(staffing);
  need(!staffing.blocking || staffing.waiting_room.value() < infinity,
       "blocking needs a waiting_room, since nobody is blocked without one: give waiting_room=0 "
       "if nobody can wait");
  need(!staffing.abandonment || staffing.patience,
       "abandonment needs a patience, since nobody gives up without one");
}

void check_steady_staffing(const Staffing& staffing) {
  check_staffing(staffing);
  if (staffing.initial.value() != 0) {
    refuse("initial", "0 unless the arrivals are a Schedule", staffing.initial.value());
  }
  need(!staffing.busyness, "busyness needs a Schedule of arrivals, since it is drawn once a day");
}

void check_latency(const Staffing& staffing, const Time& service) {
  if (const auto time = staffing.done_within;
      time && service.cdf(*time) * (1 + tie) < *staffing.service_level) {
    refuse("done_within",
           "at least " + to_text(service.ppf(*staffing.service_level)) +
               ", which that share of the services takes with no wait at all",
           *time);
  }
  if (const auto time = staffing.mean_sojourn_time; time && !(*time > service.mean())) {
    refuse("mean_sojourn_time", "above the mean service time, " + to_text(service.mean()), *time);
  }
}

bool Target::is_met(double result) const {
  return is_floor() ? bound <= result * (1 + tie) : result <= bound * (1 + tie);
}

std::vector<Target> targets_of(const Staffing& staffing) {
  std::vector<Target> targets;
  const auto add = [&](Measure measure, const char* name, std::optional<double> bound) {
    if (bound) targets.push_back({measure, name, *bound});
  };
  add(Measure::utilization, "utilization", staffing.utilization);
  add(Measure::blocking, "blocking", staffing.blocking);
  add(Measure::mean_waiting_time, "mean_waiting_time", staffing.mean_waiting_time);
  add(Measure::mean_sojourn_time, "mean_sojourn_time", staffing.mean_sojourn_time);
  add(Measure::abandonment, "abandonment", staffing.abandonment);
  if (staffing.within) add(Measure::started_in_time, "service_level", staffing.service_level);
  if (staffing.done_within) add(Measure::done_in_time, "done_within", staffing.service_level);
  return targets;
}

double result_of(const Model& model, Measure measure, const Staffing& staffing) {
  switch (measure) {
    case Measure::utilization:
      return model.utilization();
    case Measure::blocking:
      return model.blocking_probability();
    case Measure::mean_waiting_time:
      return model.waiting_time().mean();
    case Measure::mean_sojourn_time:
      return model.sojourn_time().mean();
    case Measure::abandonment:
      return ModelAccess::solver(model).abandonment_probability();
    case Measure::started_in_time:
      return model.service_level(*staffing.within);
    case Measure::done_in_time:
      break;
  }
  return ModelAccess::solver(model).done_within(*staffing.done_within);
}

bool meets(const Summary& results, const Staffing& targets, double done_in_time) {
  // In the order of `Measure`.
  const std::array all{results.utilization,
                       results.blocking_probability,
                       results.mean_waiting_time,
                       results.mean_sojourn_time,
                       results.abandonment_probability,
                       results.service_level,
                       done_in_time};
  return std::ranges::all_of(targets_of(targets), [&](const Target& target) {
    return target.is_met(all.at(static_cast<std::size_t>(target.measure)));
  });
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
