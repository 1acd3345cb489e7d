// The product form of Baskett, Chandy, Muntz and Palacios, "Open, closed, and mixed networks of
// queues with different classes of customers". In an open network each station is as if alone.

#include "qcore/network.hpp"

#include "distributions/input_law.hpp"
#include "distributions/phase_representation.hpp"
#include "models/common/stability.hpp"
#include "models/common/station_rules.hpp"
#include "models/network/convolution.hpp"
#include "models/network/flows.hpp"
#include "qcore/errors.hpp"
#include "qcore/mginf.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore {
namespace detail::network {
namespace {

/// A table of this many combinations of the populations takes 160 MB.
constexpr double most_combinations = 1e7;

/// What keeps a station from the product form, or null.
const char* obstacle(const StationParameters& station, const std::vector<Flow>& flows,
                     std::size_t index) {
  const auto& [service, servers, capacity, patience, discipline, balancer, speeds, max_batch,
               min_batch, batch_timeout, retries] = station;
  if (servers.count() == nullptr) return "servers that change";
  if (is_bounded(capacity)) return "a capacity";
  if (patience) return "a patience";
  if (balancer) return "a balancer";
  if (!speeds.empty()) return "speeds";
  if (max_batch.value() > 1) return "batches";
  if (retries) return "retries";
  if (*servers.count() == infinity || discipline == Discipline::ps) return nullptr;
  if (discipline != Discipline::fcfs) return "a discipline other than fcfs and ps";
  double mean = 0;
  for (std::size_t kind = 0; kind < flows.size(); ++kind) {
    if (flows[kind].visits[index] == 0) continue;
    const Distribution& law = service[kind].laws()[0];
    if (!is_exponential(law_of(law).phase_type()))
      return "service in order of arrival that is not exponential";
    if (mean > 0 && std::abs(law.mean() - mean) > rounding_margin * mean) {
      return "service in order of arrival that differs by class";
    }
    mean = law.mean();
  }
  return nullptr;
}

}  // namespace

class Solution {
 public:
  explicit Solution(NetworkParameters given)
      : parameters(std::move(given)),
        flows(flows_of(parameters)),
        overload(overload_of(parameters, flows)) {
    for (const Whole& users : parameters.population.values()) {
      populations.push_back(check_whole("population", users, 0, max_capacity));
      combinations *= users.value() + 1;
    }
  }

  [[nodiscard]] double mean_service(std::size_t station, std::size_t kind) const {
    return parameters.stations[station].parameters().service[kind].laws()[0].mean();
  }

  /// They are refused unless the product form holds.
  [[nodiscard]] const std::vector<Centre>& centres() const {
    return centres_.get([&] {
      std::vector<Centre> all;
      for (std::size_t i = 0; i < parameters.stations.size(); ++i) {
        const StationParameters& station = parameters.stations[i].parameters();
        if (const char* reason = obstacle(station, flows, i)) {
          throw NotImplementedError(
              "the network has no exact solution, as " + name_of(parameters, i) + " has " + reason +
              (has_schedule(station) ? ". Nor is a network simulated with a Schedule"
                                     : ". Use simulate(network)"));
        }
        all.push_back({{}, as_size(*station.servers.count())});
        for (std::size_t kind = 0; kind < flows.size(); ++kind) {
          const double visits = flows[kind].visits[i];
          all.back().demands.push_back(visits > 0 ? visits * mean_service(i, kind) : 0);
          if (parameters.population)
            check_finite("the mean of a service", all.back().demands.back());
        }
      }
      return all;
    });
  }

  [[nodiscard]] const Convolution& closed() const {
    return *closed_.get([&] {
      if (combinations > most_combinations + 1) {
        refuse("the combinations of the classes' populations",
               "at most 10000000 (for more, use simulate)", combinations);
      }
      Vector think_times;
      for (std::size_t kind = 0; kind < flows.size(); ++kind) {
        double cycle = think_times.emplace_back(flows[kind].think_time.mean());
        for (const Centre& centre : centres()) cycle += centre.demands[kind];
        check_positive("the time that a user takes for a request and its thinking", cycle);
      }
      return std::make_unique<const Convolution>(centres(), std::move(think_times), populations);
    });
  }

  [[nodiscard]] double throughput(std::size_t state, std::size_t kind) const {
    return parameters.population ? closed().throughput(state, kind) : parameters.arrival_rate[kind];
  }

  /// The mean time of one visit.
  [[nodiscard]] double sojourn(std::size_t state, std::size_t station, std::size_t kind) const {
    if (parameters.population)
      return mean_service(station, kind) * closed().stretch(state, station, kind);
    return mean_service(station, kind) * alone(station).sojourn_time().mean();
  }

  /// A station of an open network, with its load as the rate and the mean service as the unit.
  [[nodiscard]] Model alone(std::size_t station) const {
    const Centre& centre = centres()[station];
    double load = 0;
    for (std::size_t kind = 0; kind < flows.size(); ++kind) {
      if (parameters.arrival_rate[kind] > 0)
        load += parameters.arrival_rate[kind] * centre.demands[kind];
    }
    if (centre.servers == no_bound) return MGInf({load, Exponential({.mean = 1})});
    return MMc({load, 1, centre.servers});
  }

  NetworkParameters parameters;
  std::vector<Flow> flows;
  std::optional<Overload> overload;
  std::vector<std::size_t> populations;
  double combinations = 1;

 private:
  Lazy<std::vector<Centre>> centres_;
  Lazy<std::unique_ptr<const Convolution>> closed_;
};

}  // namespace detail::network

using namespace detail;
using network::Solution;

Network::Network(NetworkParameters parameters)
    : solution_(std::make_shared<const Solution>(std::move(parameters))),
      state_(static_cast<std::size_t>(
                 std::min(solution_->combinations, network::most_combinations + 2)) -
             1) {}

Network Network::with_population(const ByClass<Whole>& population) const {
  const std::vector<std::size_t>& most = solution_->populations;
  if (most.empty()) throw std::invalid_argument("an open network has no population");
  check_classes("population", population, most.size());
  if (solution_->combinations > network::most_combinations + 1) {
    NetworkParameters own = solution_->parameters;
    own.population = population;
    return Network(std::move(own));
  }
  Network smaller = *this;
  smaller.state_ = 0;
  for (std::size_t kind = most.size(); kind-- > 0;) {
    smaller.state_ = smaller.state_ * (most[kind] + 1) +
                     check_whole("population", population[kind], 0, most[kind]);
  }
  return smaller;
}

NetworkParameters Network::parameters() const {
  NetworkParameters own = solution_->parameters;
  if (!own.population || static_cast<double>(state_ + 1) >=
                             std::min(solution_->combinations, network::most_combinations + 2))
    return own;
  std::vector<Whole> users;
  std::size_t rest = state_;
  for (const std::size_t most : solution_->populations) {
    users.emplace_back(rest % (most + 1));
    rest /= most + 1;
  }
  own.population = ByClass<Whole>::each(std::move(users));
  return own;
}

bool Network::is_stable() const {
  if (!solution_->parameters.population && !solution_->overload) (void)solution_->centres();
  return !solution_->overload;
}

bool Network::has_steady_state() const {
  (void)solution_->centres();
  const std::optional<network::Overload>& overload = solution_->overload;
  if (overload && solution_->parameters.on_unstable == OnUnstable::raise) {
    refuse_unstable(overload->load, overload->condition);
  }
  return !overload;
}

double Network::throughput() const {
  if (!has_steady_state()) return not_a_number;
  double total = 0;
  for (std::size_t kind = 0; kind < solution_->flows.size(); ++kind) {
    if (counts(kind)) total += solution_->throughput(state_, kind);
  }
  return total;
}

double Network::mean_sojourn_time() const {
  if (!has_steady_state()) return not_a_number;
  const double all = throughput();
  double total = 0;
  double weights = 0;
  for (std::size_t kind = 0; kind < solution_->flows.size(); ++kind) {
    // With no arrivals at all, the classes count alike.
    const double weight = !counts(kind) ? 0 : all > 0 ? solution_->throughput(state_, kind) : 1;
    const Vector& visits = solution_->flows[kind].visits;
    for (std::size_t i = 0; i < visits.size() && weight > 0; ++i) {
      if (visits[i] > 0) total += weight * visits[i] * solution_->sojourn(state_, i, kind);
    }
    weights += weight;
  }
  return total / weights;
}

std::vector<NetworkStation> Network::stations() const {
  std::vector<NetworkStation> all;
  all.reserve(solution_->parameters.stations.size());
  for (std::size_t i = 0; i < solution_->parameters.stations.size(); ++i)
    all.emplace_back(*this, i);
  return all;
}

std::vector<Network> Network::classes() const {
  std::vector<Network> all(solution_->flows.size(), *this);
  for (std::size_t kind = 0; kind < all.size(); ++kind) all[kind].kind_ = kind;
  return all;
}

std::vector<Summary> Network::summary() const {
  std::vector<Summary> rows;
  for (const NetworkStation& station : stations()) rows.push_back(station.summary());
  return rows;
}

NetworkStation::NetworkStation(Network network, std::size_t index)
    : network_(std::move(network)),
      index_(check_whole("index", index, 0, network_.solution_->parameters.stations.size() - 1)) {}

double NetworkStation::flow(const std::function<double(std::size_t)>& factor) const {
  if (!network_.has_steady_state()) return not_a_number;
  const Solution& solution = *network_.solution_;
  double total = 0;
  for (std::size_t kind = 0; kind < solution.flows.size(); ++kind) {
    const double rate =
        solution.flows[kind].visits[index_] * solution.throughput(network_.state_, kind);
    if (network_.counts(kind) && rate > 0) total += rate * factor(kind);
  }
  return total;
}

double NetworkStation::throughput() const {
  return flow([](std::size_t /*kind*/) { return 1; });
}

double NetworkStation::load() const {
  return flow([&](std::size_t kind) { return network_.solution_->mean_service(index_, kind); });
}

double NetworkStation::utilization() const {
  const double work = load();
  return std::min(
      work / *network_.solution_->parameters.stations[index_].parameters().servers.count(), 1.0);
}

double NetworkStation::mean_number() const {
  return flow(
      [&](std::size_t kind) { return network_.solution_->sojourn(network_.state_, index_, kind); });
}

double NetworkStation::mean_sojourn_time() const {
  const double rate = throughput();
  const bool is_one_class = network_.kind_ || network_.solution_->flows.size() == 1;
  if (rate != 0 || !is_one_class) return mean_number() / rate;
  return network_.solution_->sojourn(network_.state_, index_, network_.kind_.value_or(0));
}

Count NetworkStation::number_in_system() const {
  if (!network_.has_steady_state()) return undefined_count();
  const std::shared_ptr<const Solution>& solution = network_.solution_;
  if (network_.kind_ && solution->flows.size() > 1) {
    const auto refusal = []() -> TailedWindow {
      throw NotImplementedError(
          "one class's number at a station has only its mean; simulate(network) gives more");
    };
    return tailed_count(refusal, {}, mean_number());
  }
  if (!solution->parameters.population) return solution->alone(index_).number_in_system();
  double users = 0;
  for (std::size_t kind = 0; kind < solution->flows.size(); ++kind) {
    if (solution->centres()[index_].demands[kind] > 0)
      users += static_cast<double>(solution->closed().population(network_.state_, kind));
  }
  const auto weights = [solution, state = network_.state_, index = index_] {
    return TailedWindow{{0, solution->closed().weights(state, index)}};
  };
  return tailed_count(weights, {0, users}, mean_number());
}

Summary NetworkStation::summary() const {
  return {.load = load(),
          .utilization = utilization(),
          .throughput = throughput(),
          .mean_number_in_system = mean_number(),
          .mean_sojourn_time = mean_sojourn_time()};
}

}  // namespace qcore
