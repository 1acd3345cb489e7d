#include "simulation/replay.hpp"

#include <numeric>

#include "models/common/station_rules.hpp"
#include "simulation/engine.hpp"
#include "simulation/first_come.hpp"

namespace qcore {

using namespace detail;

namespace {

/// Seconds since 1970 have a step of 0.24 microseconds, and would round short durations away. So
/// they count from the first arrival, if that step is more than this share of a mean duration.
constexpr double coarsest_clock = 1e-6;

template <class Column>
void restore_order(Column& column, const std::vector<std::size_t>& order) {
  const Column sorted = column;
  for (std::size_t k = 0; k < order.size(); ++k) column[order[k]] = sorted[k];
}

}  // namespace

Replay replay(const Vector& timestamps, const Vector& durations, Whole servers,
              const ReplayOptions& options) {
  return replay(timestamps, durations, Station({.servers = servers}), options);
}

StationReplay replay(const Vector& timestamps, const Vector& durations, const Station& station,
                     const ReplayOptions& options) {
  return replay_in_ticks(timestamps, durations, station, options, 1);
}

StationReplay detail::replay_in_ticks(const Vector& timestamps, const Vector& durations,
                                      const Station& station, const ReplayOptions& options,
                                      double ticks_per_unit) {
  StationParameters parameters = station.parameters();
  if (options.capacity.value() != infinity) {
    if (is_bounded(parameters.capacity)) {
      refuse("capacity", "given once, to the station", options.capacity.value());
    }
    parameters.capacity = options.capacity;
    (void)Station(parameters);
  }
  std::vector<std::size_t> order;
  const auto log = std::make_shared<Requests>(timestamps, durations,
                                              LogOptions{options.classes, options.patience}, order);
  const std::size_t size = log->size();
  if (size == 0) return {};
  const double mean =
      std::reduce(log->durations.begin(), log->durations.end()) / static_cast<double>(size);
  if (epsilon * std::abs(log->times[0]) > coarsest_clock * mean) log->move_origin(log->times[0]);

  const auto system = simulation::System::of(log, parameters, ticks_per_unit);
  const std::vector<bool> flags(size);
  StationReplay result{{Vector(size), Vector(size), flags, flags}, flags};
  const simulation::Seed seed = simulation::Seed(options.random_state)[0];
  const auto run = [&](auto&& engine) {
    engine.start(log->times[0]);
    engine.run_for(infinity);
  };
  using simulation::FirstCome;
  FirstCome::suits(system) ? run(FirstCome(system, seed, &result))
                           : run(simulation::Engine(system, seed, &result));
  if (order.empty()) return result;
  for (Vector* times : {&result.wait, &result.departure}) restore_order(*times, order);
  for (auto* column : {&result.blocked, &result.abandoned, &result.failed})
    restore_order(*column, order);
  return result;
}

}  // namespace qcore
