#pragma once

// What follows from a station's parameters alone, for the exact and the simulated alike.

#include "qcore/station.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {

/// Each server that is made takes about 200 bytes.
inline constexpr std::size_t max_balanced_servers = 1'000'000;
inline constexpr std::size_t max_station_size = 1'000'000'000'000;

/// Refuses parameters that are senseless, but for a capacity below the servers.
void check_station(const StationParameters& station);
void check_autoscaler(const Autoscaler& autoscaler);
void check_retries(const Retries& retries);
/// The rules of batches, which `BulkMG1` shares. The service may be null.
void check_batches(const ServiceTimes* service, Whole max_batch, Whole min_batch,
                   std::optional<double> timeout, std::size_t most);

/// Refuses a parameter that has values for other than this many classes.
template <class T>
void check_classes(const char* name, const ByClass<T>& given, std::size_t classes) {
  if (!given.is_shared()) check_same_length(name, given.values().size(), "the classes", classes);
}

/// A number of servers or places, with `no_bound` for infinity.
[[nodiscard]] inline std::size_t as_size(double count) {
  return count < infinity ? static_cast<std::size_t>(count) : no_bound;
}

/// A number stands for a constant.
[[nodiscard]] Distribution constant_or_law(const char* name, const Delay& delay);

[[nodiscard]] inline bool preempts(Discipline discipline) {
  return discipline == Discipline::preemptive || discipline == Discipline::srpt;
}

[[nodiscard]] inline bool is_bounded(const Scheduled& capacity) {
  return capacity.schedule() || capacity.at(0) < infinity;
}

[[nodiscard]] inline bool has_schedule(const StationParameters& station) {
  return station.servers.schedule() != nullptr || station.capacity.schedule();
}

/// Whether a customer can be blocked or give up, and then not come back.
[[nodiscard]] bool can_lose(const StationParameters& station);
/// The most work that one server does per unit time.
[[nodiscard]] double best_speed(const StationParameters& station);
/// The most servers that are ever on duty.
[[nodiscard]] double most_servers_of(const StationParameters& station);
/// The least time of a server that a customer of this class takes, on average.
[[nodiscard]] double least_work(const StationParameters& station, std::size_t kind);

}  // namespace qcore::detail
