#include "qcore/station.hpp"

#include <stdexcept>

#include "models/common/station_rules.hpp"

namespace qcore {
namespace detail {
namespace {

void check_servers(const StationParameters& station) {
  const bool needs_each = station.balancer && station.balancer != Balancer::least_loaded;
  if (const double* count = station.servers.count()) {
    check_bound("servers", *count, max_station_size);
  } else if (const Autoscaler* autoscaler = station.servers.autoscaler()) {
    return check_autoscaler(*autoscaler);
  } else {
    const std::vector<double>& counts = station.servers.schedule()->values();
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (!is_whole(counts[i], 0, max_station_size))
        refuse("servers", "whole numbers", counts[i], i);
    }
  }
  if (needs_each && most_servers_of(station) > max_balanced_servers) {
    refuse("servers", "at most " + std::to_string(max_balanced_servers) + " with this balancer",
           most_servers_of(station));
  }
}

void check_exclusions(const StationParameters& station) {
  std::vector<std::string> used;
  if (!station.speeds.empty()) used.emplace_back("speeds");
  if (station.max_batch.value() > 1) used.emplace_back("batches (max_batch)");
  if (station.discipline == Discipline::ps) used.emplace_back("the discipline ps");
  if (station.discipline == Discipline::srpt) used.emplace_back("the preemptive discipline srpt");
  if (station.discipline == Discipline::preemptive) used.emplace_back("the discipline preemptive");
  if (used.size() < 2) return;
  throw std::invalid_argument(used[0] + " and " + used[1] + " exclude one another: choose one");
}

/// A station that is full of short batches would never start one.
void check_room_for_batches(const StationParameters& station) {
  if (station.batch_timeout || station.capacity.schedule()) return;
  const double lines = station.balancer ? most_servers_of(station) : 1;
  const double short_of_one = station.min_batch.value() - 1;
  if (short_of_one > 0 && lines * short_of_one >= station.capacity.at(0) &&
      station.capacity.at(0) < infinity) {
    refuse("capacity", "enough for some line to reach min_batch", station.capacity.at(0));
  }
}

}  // namespace

Distribution constant_or_law(const char* name, const Delay& delay) {
  if (const double* time = std::get_if<double>(&delay.value())) {
    return Deterministic(check_nonnegative(name, *time));
  }
  return std::get<Distribution>(delay.value());
}

void check_autoscaler(const Autoscaler& autoscaler) {
  check_positive("target", autoscaler.target);
  check_positive("interval", autoscaler.interval);
  check_nonnegative("setup", autoscaler.setup);
  const std::size_t least = check_whole("minimum", autoscaler.minimum, 0, max_balanced_servers);
  if (check_bound("maximum", autoscaler.maximum, max_balanced_servers) < least) {
    refuse("maximum", "at least minimum", autoscaler.maximum.value());
  }
}

void check_retries(const Retries& retries) {
  check_bound("attempts", retries.attempts, max_batch);
  (void)constant_or_law("delay", retries.delay);
  check_probability("probability", retries.probability);
  if (retries.timeout) check_positive("timeout", *retries.timeout);
}

void check_batches(const ServiceTimes* service, Whole max_batch, Whole min_batch,
                   std::optional<double> timeout, std::size_t most) {
  const std::size_t full = check_whole("max_batch", max_batch, 1, most);
  if (check_whole("min_batch", min_batch, 1, most) > full) {
    refuse("min_batch", "at most max_batch, " + std::to_string(full), min_batch.value());
  }
  if (timeout) check_nonnegative("batch_timeout", *timeout);
  if (service != nullptr && service->is_list() && service->laws().size() != full) {
    throw std::invalid_argument(
        "service must be one law, or a list with one for each size up to max_batch, " +
        std::to_string(full) + ", got " + std::to_string(service->laws().size()));
  }
}

void check_station(const StationParameters& station) {
  check_servers(station);
  if (const auto& rooms = station.capacity.schedule()) {
    for (const double room : rooms->values()) check_whole("capacity", room, 0, max_station_size);
  } else {
    check_bound("capacity", station.capacity.at(0), max_station_size);
  }
  for (std::size_t i = 0; i < station.speeds.size(); ++i) {
    const double speed = station.speeds[i];
    if (!(speed > 0 && speed < infinity)) refuse("speeds", "finite and positive", speed, i);
  }
  check_batches(nullptr, station.max_batch, station.min_batch, station.batch_timeout, max_batch);
  for (const ServiceTimes& service : station.service.values()) {
    check_batches(&service, station.max_batch, station.min_batch, {}, max_batch);
  }
  check_exclusions(station);
  check_room_for_batches(station);
  if (!station.retries) return;
  const Retries& retries = *station.retries;
  check_retries(retries);
  if (is_bounded(station.capacity) && retries.attempts.value() == infinity &&
      retries.probability == 1 && constant_or_law("delay", retries.delay).mean() == 0) {
    throw std::invalid_argument(
        "with a capacity, retries need a delay or a limit of attempts: a blocked customer would "
        "try for ever at one instant");
  }
}

bool can_lose(const StationParameters& station) {
  const auto& retries = station.retries;
  if (retries && retries->attempts.value() == infinity && retries->probability == 1) return false;
  return is_bounded(station.capacity) || station.patience;
}

double best_speed(const StationParameters& station) {
  double best = station.speeds.empty() ? 1 : 0;
  for (std::size_t n = 1; n <= station.speeds.size(); ++n) {
    best = std::max(best, static_cast<double>(n) * station.speeds[n - 1]);
  }
  return best;
}

double most_servers_of(const StationParameters& station) {
  if (const double* count = station.servers.count()) return *count;
  if (const Schedule* steps = station.servers.schedule()) return std::ranges::max(steps->values());
  return station.servers.autoscaler()->maximum.value();
}

double least_work(const StationParameters& station, std::size_t kind) {
  const ServiceTimes& service = station.service[kind];
  double least = service.laws().back().mean() / station.max_batch.value();
  for (std::size_t size = 1; size < service.laws().size(); ++size) {
    least = std::min(least, service.of_batch(size).mean() / static_cast<double>(size));
  }
  return least / best_speed(station);
}

}  // namespace detail

Station::Station(StationParameters parameters)
    : parameters_(std::make_shared<const StationParameters>(std::move(parameters))) {
  detail::check_station(*parameters_);
  const double* servers = parameters_->servers.count();
  const Scheduled& capacity = parameters_->capacity;
  if (servers && *servers < detail::infinity && !capacity.schedule() && capacity.at(0) < *servers) {
    detail::refuse("capacity", "at least servers, since it includes those in service",
                   capacity.at(0));
  }
}

}  // namespace qcore
