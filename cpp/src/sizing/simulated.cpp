// The fewest servers and the greatest arrival rate, by simulation. All the runs of a search share
// their random numbers, so their results are nearly monotone.

#include "sizing/simulated.hpp"

#include "models/common/stability.hpp"
#include "models/common/staffing.hpp"
#include "models/common/station_rules.hpp"
#include "numerics/linalg/matrix.hpp"
#include "qcore/errors.hpp"
#include "simulation/results.hpp"
#include "sizing/greatest_rate.hpp"

namespace qcore {

using namespace detail;
using simulation::Results;
using simulation::Run;
using simulation::System;

namespace {

/// About the error of a run of the usual length.
constexpr double simulated_rate_tolerance = 2e-3;
/// Rates are searched within these factors of the run's own.
constexpr double least_growth = 1e-6;
constexpr double most_growth = 1e5;
/// A thinned log keeps at least this many requests.
constexpr double least_requests = 100;

/// A run must have room for this many misses of a target. Fewer are known to no better than a
/// third.
constexpr double least_misses = 10;
/// A shorter log may be one burst, whose load says nothing.
constexpr std::size_t least_lasting_log = 1000;

/// Warns of a target on a share that is too small for the run to show.
void check_resolution(const Run& run, const Staffing& targets) {
  const double share = std::min({1 - targets.service_level.value_or(0),
                                 targets.blocking.value_or(1), targets.abandonment.value_or(1)});
  // A log's own results are exact. A confidence c takes -log(1 - c) misses, even if none is seen.
  const double misses =
      !run.system.log ? least_misses : -std::log1p(-targets.confidence.value_or(0));
  const double customers =
      run.system.log ? static_cast<double>(run.system.log->size()) : run.options.customers.value();
  report_relative_error(misses / (share * customers), 1,
                        "the run has too few customers to show a share as small as the target "
                        "allows; use more customers or a longer log, or an exact model");
}

/// Warns of servers that meet the targets only because the log ends.
void check_load(const System& system) {
  const StationParameters& station = system.stations[0];
  if (!system.log || system.log->size() < least_lasting_log || can_lose(station)) return;
  report_relative_error(system.load() / best_speed(station) / most_servers_of(station),
                        1 + rounding_margin,
                        "the log's load is more than these servers can carry, so they meet the "
                        "targets only because it ends; add a target of utilization");
}

/// With a confidence, each result counts at the unfavourable end of its interval.
Shortfall shortfall_of(System system, const Staffing& targets, SimulationOptions options) {
  options.on_unstable = OnUnstable::nan;
  try {
    const Simulation run = simulation::simulate(std::move(system), options);
    if (!run.is_stable()) return {};
    check_resolution(Results::of(run).run(), targets);
    check_load(Results::of(run).run().system);
    return Shortfall::of(targets, [&](Measure measure) {
      const auto result = [&](const Simulation& part) { return result_of(part, measure, targets); };
      const Target plain{measure, "", 0};
      if (!targets.confidence) return result(run);
      ErrorReport ignored;  // a target that is met with room to spare needs no fine interval
      const ErrorCapture capture(ignored);
      const auto [low, high] = run.confidence_interval(result, 2 * *targets.confidence - 1);
      return plain.is_floor() ? low : high;
    });
  } catch (const UnstableQueueError&) {  // its retries did not die out
    return {};
  }
}

/// The station that `staffing` helps to describe.
StationParameters described(const Station& given, const Staffing& staffing) {
  check_targets(staffing);
  if (staffing.busyness || staffing.initial.value() != 0) {
    throw std::invalid_argument(
        "busyness and initial need the exact queue: give a service rate in place of a Station");
  }
  StationParameters station = given.parameters();
  if (staffing.patience && station.patience) {
    throw std::invalid_argument("patience must be given once: as a keyword, or to the station");
  }
  if (staffing.waiting_room.value() < infinity && is_bounded(station.capacity)) {
    throw std::invalid_argument("give either a waiting_room, or a capacity to the station");
  }
  if (staffing.patience) station.patience = *staffing.patience;
  station.servers = 1;
  return station;
}

void set_servers(StationParameters& station, double servers, const Staffing& staffing) {
  station.servers = servers;
  if (servers == infinity) station.balancer.reset();
  if (staffing.waiting_room.value() < infinity) {
    const double each =
        std::max(static_cast<double>(station.speeds.size()), station.max_batch.value());
    station.capacity = servers * each + staffing.waiting_room.value();
  }
  check_station(station);
}

Traffic scaled(const Traffic& traffic, double factor) {
  const Traffic::Value& given = traffic.value();
  if (const auto* gaps = std::get_if<Distribution>(&given)) return *gaps / factor;
  if (const auto* process = std::get_if<MAP>(&given)) return process->scaled(factor);
  if (const auto* rates = std::get_if<Schedule>(&given)) {
    return Schedule(rates->edges(), times(factor, rates->values()));
  }
  return factor * std::get<double>(given);
}

/// With a server for everybody, a greater rate changes nothing.
double greatest_growth(const System& system) {
  const StationParameters& station = system.stations[0];
  if (most_servers_of(station) < infinity || is_bounded(station.capacity)) {
    return most_growth;
  }
  if (station.servers.autoscaler() != nullptr) {
    throw std::invalid_argument("an Autoscaler follows any rate, unless it has a maximum");
  }
  return 1;
}

}  // namespace

std::size_t min_servers(const ByClass<Traffic>& arrivals, const Station& station,
                        const Staffing& staffing, const SimulationOptions& options) {
  const StationParameters given = described(station, staffing);
  const auto is_none = [](const Traffic& one) {
    return std::holds_alternative<double>(one.value()) && std::get<double>(one.value()) == 0;
  };
  if (arrivals && std::ranges::all_of(arrivals.values(), is_none)) return 0;
  const System base = System::of(arrivals, given);
  double runs = 0;
  const auto shortfall = [&](double servers) {
    System system = base;
    set_servers(system.stations[0], servers, staffing);
    SimulationOptions own = options;
    // A search takes an unknown number of runs, so each counts for less than the one before.
    if (options.progress)
      own.progress = [&](double done) { options.progress(1 - 4 / (4 + runs + done)); };
    const Shortfall found = shortfall_of(std::move(system), staffing, own);
    ++runs;
    return found;
  };
  const double load = base.load() / best_speed(base.stations[0]);
  const auto guess =
      static_cast<std::size_t>(std::min<double>(load + std::sqrt(load), max_balanced_servers)) + 1;
  ErrorReport of_answer;
  bool is_reachable = false;
  const auto enough = [&](std::size_t servers) {
    ErrorReport own;
    const ErrorCapture capture(own);
    if (servers > 2 * guess + 4 && !std::exchange(is_reachable, true)) {
      if (const Shortfall best = shortfall(infinity); best.excess > 0) {
        throw std::invalid_argument(std::string("no number of servers meets the target of ") +
                                    (*best.target != 0 ? best.target : "a steady state") +
                                    ": with a server for everybody, the result is " +
                                    to_text(best.result, 6));
      }
      own = {};
    }
    if (servers > max_balanced_servers) {
      throw std::invalid_argument(
          "no number of servers up to a million meets the targets. Behind a balancer, more servers "
          "fill their batches more slowly");
    }
    const bool is_enough = shortfall(static_cast<double>(servers)).excess <= 0;
    if (is_enough) of_answer = own;
    return is_enough;
  };
  const std::size_t fewest = least_enough(enough, 1, guess, max_balanced_servers);
  report_error(of_answer);
  if (options.progress) options.progress(1);
  return fewest;
}

std::size_t min_servers(const Log& log, const Staffing& staffing) {
  return min_servers(Traffic(log), Station({}), staffing);
}

double detail::max_simulated_rate(const Simulation& run, const Staffing& targets) {
  const System& own = Results::of(run).run().system;
  const SimulationOptions& options = Results::of(run).run().options;
  if (own.classes > 1 || own.is_network()) {
    throw NotImplementedError(
        "max_arrival_rate needs one station and one class. Sweep the rates as arrays");
  }
  const auto shortfall = [&](double factor) {
    const Traffic traffic = own.log
                                ? Requests::log_of(*own.log).grown(factor, {}, options.random_state)
                                : scaled(own.traffic[0], factor);
    return shortfall_of(System::of(traffic, own.stations[0]), targets, options);
  };
  const double least =
      own.log ? std::min(least_requests / static_cast<double>(own.log->size()), 1.0) : least_growth;
  return own.total_rate() *
         greatest_rate(shortfall, {1, least, greatest_growth(own), simulated_rate_tolerance});
}

}  // namespace qcore
