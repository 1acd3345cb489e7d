#include "qcore/network.hpp"

#include "models/common/station_rules.hpp"
#include "models/network/flows.hpp"
#include "runtime/checks.hpp"
#include "simulation/results.hpp"

namespace qcore {

using namespace detail;

namespace {

simulation::Route route_of(const network::Flow& flow) {
  const std::size_t size = flow.entry.size();
  simulation::Route route{GuideTable::of_weights(flow.entry), {}};
  for (std::size_t i = 0; i < size; ++i) {
    Vector onward(size + 1);
    onward[i + 1] = 1;
    if (flow.routing.rows() > 0) std::ranges::copy(flow.routing.row(i), onward.begin());
    route.onward.push_back(GuideTable::of_weights(std::move(onward)));
  }
  return route;
}

/// A user who is lost at once and does not think would try for ever at one instant.
void check_time_passes(const simulation::System& system, const network::Flow& flow,
                       std::size_t kind, double users) {
  if (flow.think_time.mean() > 0) return;
  for (std::size_t i = 0; i < system.stations.size(); ++i) {
    const StationParameters& station = system.stations[i];
    const bool refuses =
        station.capacity.at(0) < users || (station.patience && station.patience[kind].mean() == 0);
    const bool delays = station.retries && station.retries->attempts.value() > 1 &&
                        station.retries->probability > 0 &&
                        constant_or_law("delay", station.retries->delay).mean() > 0;
    if (flow.entry[i] > 0 && (!refuses || delays)) return;
  }
  throw std::invalid_argument(
      "think_time must be positive where the first station turns users away, or they would try "
      "for ever at one instant");
}

}  // namespace

Simulation simulate(const Network& network, const SimulationOptions& options) {
  const NetworkParameters given = network.parameters();
  if (given.visits) {
    throw std::invalid_argument(
        "a simulation needs routing, since visits do not say in which order they come");
  }
  const std::vector<network::Flow> flows = network::flows_of(given);
  simulation::System system{{}, flows.size()};
  for (std::size_t i = 0; i < given.stations.size(); ++i) {
    const StationParameters& station = system.stations.emplace_back(given.stations[i].parameters());
    if (has_schedule(station)) {
      throw std::invalid_argument("a network is run in its steady state, so " +
                                  network::name_of(given, i) + " cannot have a Schedule");
    }
  }
  double requests = 0;
  for (std::size_t kind = 0; kind < flows.size(); ++kind) {
    simulation::Route& route = system.routes.emplace_back(route_of(flows[kind]));
    if (given.population) {
      requests += static_cast<double>(route.population =
                                          static_cast<std::size_t>(given.population[kind].value()));
      route.think_time = flows[kind].think_time;
      continue;
    }
    requests += given.arrival_rate[kind];
    system.traffic.emplace_back(given.arrival_rate[kind]);
    for (std::size_t i = 0; i < system.stations.size(); ++i) {
      const double rate = given.arrival_rate[kind] * flows[kind].visits[i];
      if (rate > 0)
        system.network_load += rate * system.stations[i].service[kind].laws().back().mean();
    }
  }
  check_positive(given.population ? "population" : "arrival_rate", requests);
  for (std::size_t kind = 0; given.population && kind < flows.size(); ++kind) {
    check_time_passes(system, flows[kind], kind, requests);
  }
  if (const auto overload = network::overload_of(given, flows)) {
    system.network_load = overload->load;
    system.overload = overload->condition;
  }
  return simulation::simulate(std::move(system), options);
}

}  // namespace qcore
