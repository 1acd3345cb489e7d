#include "models/network/flows.hpp"

#include <numeric>
#include <stdexcept>

#include "markov/fundamental_matrix.hpp"
#include "markov/sparse_chain.hpp"
#include "models/common/stability.hpp"
#include "models/common/station_rules.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::network {
namespace {

/// A dense routing of this order is solved in a few seconds.
constexpr std::size_t max_stations = 5000;
/// A row that is this near a sum of 1 was meant to have it. The second is for single precision.
constexpr double least_exit = 1e-12;
constexpr double most_excess = 1e-6;

void demand(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

Matrix checked_routing(const std::vector<Vector>& rows, std::size_t size) {
  check_same_length("routing", rows.size(), "stations", size);
  Matrix routing(size, size + 1);
  for (std::size_t i = 0; i < size; ++i) {
    const std::string name = "row " + std::to_string(i) + " of routing";
    check_same_length(name, rows[i].size(), "stations", size);
    check_nonnegative(name, rows[i]);
    const double total = sum(rows[i]);
    if (total > 1 + most_excess) refuse(name, "of a sum of at most 1", total);
    std::ranges::copy(rows[i], routing.row(i).begin());
    const bool is_single =
        std::ranges::all_of(rows[i], [](double x) { return x == static_cast<float>(x); });
    routing(i, size) = 1 - total > (is_single ? most_excess : least_exit) ? 1 - total : 0;
  }
  return routing;
}

/// The traffic equations, over the stations that a request can reach.
Vector visits_of(const Vector& entry, const Matrix& routing) {
  const std::size_t size = entry.size();
  const Matrix moves = routing.block(0, 0, size, size);
  const SparseChain chain = SparseChain::of(moves);
  Vector exits = routing.block(0, size, size, 1).row_sums();
  const std::vector<bool> reached = chain.reached_from(entry);
  const std::vector<bool> can_finish = chain.reversed().reached_from(exits);
  for (std::size_t i = 0; i < size; ++i) {
    demand(can_finish[i] || !reached[i],
           "routing must let every request finish, by a row that sums to less than 1. For a closed "
           "matrix from a textbook, give visits: the mean number to each station in one request");
    if (!reached[i]) exits[i] = 1;
  }
  return entry * fundamental_matrix(moves, exits);
}

Distribution think_law(const Delay& given) {
  const double* mean = std::get_if<double>(&given.value());
  if (mean != nullptr && *mean > 0 && *mean < infinity) return Exponential({.mean = *mean});
  Distribution law = constant_or_law("think_time", given);
  check_finite("the mean of think_time", law.mean());
  return law;
}

Flow flow_of(const NetworkParameters& network, std::size_t kind) {
  const std::size_t size = network.stations.size();
  Flow flow{Vector(size), {}, {}, think_law(network.think_time[kind])};
  demand(network.population || flow.think_time.mean() == 0,
         "think_time needs a population, since an open network has no users who think");
  flow.entry[0] = 1;
  if (network.entry) {
    check_same_length("entry", network.entry[kind].size(), "stations", size);
    check_probabilities("entry", network.entry[kind]);
    flow.entry = times(1 / sum(network.entry[kind]), network.entry[kind]);
  }
  if (network.visits) {
    check_same_length("visits", network.visits[kind].size(), "stations", size);
    check_weights("visits", flow.visits = network.visits[kind]);
  } else if (network.routing) {
    flow.routing = checked_routing(network.routing[kind], size);
    flow.visits = visits_of(flow.entry, flow.routing);
  } else {
    std::partial_sum(flow.entry.begin(), flow.entry.end(), std::back_inserter(flow.visits));
  }
  return flow;
}

}  // namespace

std::string name_of(const NetworkParameters& network, std::size_t station) {
  return "station " +
         (station < network.names.size() ? network.names[station] : std::to_string(station));
}

std::vector<Flow> flows_of(const NetworkParameters& network) {
  check_whole("the number of stations", network.stations.size(), 1, max_stations);
  demand(static_cast<bool>(network.arrival_rate) != static_cast<bool>(network.population),
         "give exactly one of arrival_rate, for an open network, and population, for a closed one");
  demand(!network.visits || !(network.routing || network.entry),
         "give visits or else routing and entry, since visits follow from those");
  const std::size_t classes =
      network.arrival_rate.values().size() + network.population.values().size();
  check_classes("think_time", network.think_time, classes);
  check_classes("routing", network.routing, classes);
  check_classes("entry", network.entry, classes);
  check_classes("visits", network.visits, classes);
  for (std::size_t i = 0; i < network.stations.size(); ++i) {
    const StationParameters& station = network.stations[i].parameters();
    if (!station.service) throw std::invalid_argument(name_of(network, i) + " needs a service");
    check_classes("service", station.service, classes);
    check_classes("patience", station.patience, classes);
  }
  for (const double rate : network.arrival_rate.values()) check_nonnegative("arrival_rate", rate);
  std::vector<Flow> flows;
  flows.reserve(classes);
  for (std::size_t kind = 0; kind < classes; ++kind) flows.push_back(flow_of(network, kind));
  return flows;
}

std::optional<Overload> overload_of(const NetworkParameters& network,
                                    const std::vector<Flow>& flows) {
  // A station that loses requests relieves the others, by a share that only a run can tell.
  const auto loses = [](const Station& station) { return can_lose(station.parameters()); };
  if (network.population || std::ranges::any_of(network.stations, loses)) return {};
  for (std::size_t i = 0; i < network.stations.size(); ++i) {
    const StationParameters& station = network.stations[i].parameters();
    double load = 0;
    for (std::size_t kind = 0; kind < flows.size(); ++kind) {
      const double rate = network.arrival_rate[kind] * flows[kind].visits[i];
      if (rate > 0) load += rate * least_work(station, kind);
    }
    if (load < most_servers_of(station) * (1 - rounding_margin)) continue;
    return Overload{load, "at " + name_of(network, i) +
                              " that must be below the number of servers, " +
                              to_text(most_servers_of(station))};
  }
  return {};
}

}  // namespace qcore::detail::network
