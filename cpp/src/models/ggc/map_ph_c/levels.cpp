#include "models/ggc/map_ph_c/levels.hpp"

#include <bit>
#include <stdexcept>

namespace qcore::detail::ggc {
namespace {

/// A doubling takes eleven products, which at this order are a few seconds.
constexpr double most_order = 2048;
/// Entries of all the matrices that are kept: 1.5 GB.
constexpr double most_kept = 0x1.8p27;

/// A service of no length ends before a gap of no length does.
PhaseRepresentation per_mean_service(const Queue& queue) {
  return rescaled(*queue.service_phases, queue.service->mean(),
                  queue.has_tied_arrivals() ? instant_rate * instant_rate : instant_rate);
}

/// The factors of the levels' blocks that belong to the arrivals.
struct SparseArrivals {
  explicit SparseArrivals(const ArrivalPhases& arrivals)
      : same(SparseMatrix::identity(arrivals.size())),
        silent(SparseMatrix::of(arrivals.silent)),
        ending(SparseMatrix::of(arrivals.ending)),
        starting(SparseMatrix::of(arrivals.starting)) {}

  SparseMatrix same;
  SparseMatrix silent;
  SparseMatrix ending;
  SparseMatrix starting;
};

/// The level with these `servers` busy. An arrival changes their state by `on_arrival`, and after
/// a departure from the level above it changes by `on_departure`. Null leaves it as it is.
Level level_with(const SparseArrivals& arrivals, const BusyServers& servers,
                 const SparseMatrix* on_arrival, const SparseMatrix* on_departure) {
  const SparseMatrix same = SparseMatrix::identity(servers.size());
  const std::size_t order = arrivals.same.rows * servers.size();
  Matrix moves(order, order);
  add_kronecker(moves, arrivals.silent, same);
  add_kronecker(moves, arrivals.same, servers.moves);
  return {.moves = std::move(moves),
          .rise = kronecker(arrivals.ending, on_arrival != nullptr ? *on_arrival : same),
          .fall = kronecker(arrivals.same, servers.ends),
          .from_below = kronecker(arrivals.starting, same),
          .from_above = kronecker(arrivals.same, on_departure != nullptr ? *on_departure : same)};
}

/// `places` is the waiting room, or zero if it has no bound.
bool fits(std::size_t states, std::size_t phases, std::size_t servers, std::size_t places) {
  const auto order = [&](std::size_t busy) {
    return static_cast<double>(states) * server_states(phases, busy);
  };
  const auto square = [](double size) { return size * (size + lanes) + 64; };
  if (order(servers) > most_order || std::max(states, phases) > most_stored_phases) return false;
  // Each binary digit of the room takes up to two junctions, of four matrices each.
  double kept = 8 * static_cast<double>(std::bit_width(places)) * square(order(servers)) +
                static_cast<double>(places) * (server_states(phases, servers) + lanes);
  if (phases == 1) return kept + static_cast<double>(servers) * square(order(0)) <= most_kept;
  for (std::size_t busy = 0; busy < servers; ++busy) kept += square(order(busy));
  return kept <= most_kept;
}

/// The greatest number below `limit` that `holds` for, or zero.
template <class Test>
std::size_t greatest_below(std::size_t limit, const Test& holds) {
  std::size_t found = 0;
  for (std::size_t step = std::bit_floor(limit); step > 0; step /= 2) {
    if (found + step < limit && holds(found + step)) found += step;
  }
  return found;
}

std::size_t places_of(const Queue& queue) {
  return queue.is_finite() ? queue.capacity - queue.servers : 0;
}

}  // namespace

Levels::Levels(const Queue& queue) : arrivals(queue), service(per_mean_service(queue)) {
  const SparseArrivals factors(arrivals);
  servers = busy_servers(service, 0);
  some_idle = {queue.servers, [&](std::size_t busy) {
                 const BusyServers own = std::exchange(servers, busy_servers(service, busy + 1));
                 return level_with(factors, own, &servers.starts, nullptr);
               }};
  all_busy = level_with(factors, servers, nullptr, &servers.starts);
}

Level Levels::full() const {
  Level level = all_busy;
  level.moves += level.rise * level.from_below.dense();
  level.rise = {level.moves.rows(), 0};
  level.from_above = {0, level.moves.rows()};
  return level;
}

IdleLevels::IdleLevels(const BoundaryLevels::Totals& totals, const Vector& down, Extended total)
    : scale(1 / total) {
  mass.reserve(totals.time.size());
  for (const Extended& level : totals.time) mass.push_back((level * scale).value());
  unwaited = ((totals.rises + sum(down)) * scale).value();
}

IdleLevels IdleLevels::with_time_above(const Levels& levels, const Vector& down, double time) {
  const BoundaryLevels::Totals totals = levels.some_idle.totals(down);
  Extended total = time;
  for (const Extended& level : totals.time) total += level;
  return {totals, down, total};
}

IdleLevels IdleLevels::with_idle_servers(const Levels& levels, const Vector& down, double mean) {
  const BoundaryLevels::Totals totals = levels.some_idle.totals(down);
  Extended idle;
  for (std::size_t n = 0; n < totals.time.size(); ++n) {
    idle += totals.time[n] * static_cast<double>(totals.time.size() - n);
  }
  return {totals, down, idle / mean};
}

bool has_few_states(const Queue& queue, std::size_t states, std::size_t phases) {
  return fits(states, phases, queue.servers, places_of(queue));
}

bool has_few_states(const Queue& queue) {
  return has_few_states(queue, arrival_states(queue), phases_with_atom(*queue.service_phases));
}

std::size_t most_servers(const Queue& queue, Whole waiting_room) {
  const std::size_t states = arrival_states(queue);
  const std::size_t phases = phases_with_atom(*queue.service_phases);
  const double room = waiting_room.value();
  const std::size_t places = room < infinity ? static_cast<std::size_t>(room) : 0;
  return greatest_below(max_capacity + 1, [&](auto c) { return fits(states, phases, c, places); });
}

void refuse_states(const Queue& queue) {
  const std::size_t states = arrival_states(queue);
  const std::size_t phases = phases_with_atom(*queue.service_phases);
  const std::size_t places = places_of(queue);
  std::string remedies;
  const auto offer = [&](std::size_t most, const std::string& what) {
    if (most > 0) remedies += "at most " + std::to_string(most) + " " + what + ", or ";
  };
  offer(greatest_below(queue.servers, [&](auto c) { return fits(states, phases, c, places); }),
        "servers with these phases");
  offer(greatest_below(phases, [&](auto k) { return fits(states, k, queue.servers, places); }),
        "phases with these servers (see PhaseType.fit)");
  offer(greatest_below(places, [&](auto n) { return fits(states, phases, queue.servers, n); }),
        "places to wait");
  throw std::invalid_argument(
      "the queue has too many states, with " + std::to_string(queue.servers) + " servers, " +
      std::to_string(phases) + " phases of service and " + std::to_string(states) +
      " of the arrivals. Use " + remedies + "simulate");
}

}  // namespace qcore::detail::ggc
