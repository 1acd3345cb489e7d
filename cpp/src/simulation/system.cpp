#include "simulation/system.hpp"

#include <stdexcept>

#include "models/common/station_rules.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::simulation {
namespace {

/// At 30 ns each, an autoscaler's decisions in a log then take half a minute.
constexpr double most_decisions = 1e9;

const Schedule* schedule_in(const Traffic& traffic) {
  return std::get_if<Schedule>(&traffic.value());
}

std::vector<const Schedule*> schedules_of(const StationParameters& station) {
  std::vector<const Schedule*> all;
  if (station.servers.schedule() != nullptr) all.push_back(station.servers.schedule());
  if (station.capacity.schedule()) all.push_back(&*station.capacity.schedule());
  return all;
}

void check_traffic(const Traffic& traffic) {
  if (const double* rate = std::get_if<double>(&traffic.value()))
    check_nonnegative("arrivals", *rate);
  if (const auto* gaps = std::get_if<Distribution>(&traffic.value())) {
    check_positive("the mean gap of arrivals", gaps->mean());
  }
  if (std::holds_alternative<Log>(traffic.value())) {
    throw std::invalid_argument("arrivals must be one Log, which holds its own classes");
  }
}

/// The edges of all the schedules, up to the last of those of the arrivals, if they have any.
Vector day_of(const std::vector<Traffic>& traffic, const StationParameters& station) {
  std::vector<const Schedule*> all = schedules_of(station);
  double end = -infinity;
  for (const Traffic& one : traffic) {
    if (schedule_in(one) == nullptr) continue;
    all.push_back(schedule_in(one));
    end = std::max(end, all.back()->edges().back());
  }
  Vector edges;
  for (const Schedule* one : all) {
    if (one->edges().front() != all.front()->edges().front()) {
      throw std::invalid_argument(
          "the schedules must share the first of their edges, where the day starts, got " +
          to_text(all.front()->edges().front()) + " and " + to_text(one->edges().front()));
    }
    edges.insert(edges.end(), one->edges().begin(), one->edges().end());
  }
  std::erase_if(edges, [&](double edge) { return edge > end && end > -infinity; });
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

/// The edge from which there are no servers, and no more arrivals.
double closing_of(const System& system) {
  const Schedule* staff = system.stations[0].servers.schedule();
  if (staff == nullptr) return infinity;
  double last_call = system.edges.front();
  for (std::size_t period = 0; period < system.periods(); ++period) {
    for (std::size_t kind = 0; kind < system.classes; ++kind) {
      if (system.rate(kind, period) > 0) last_call = system.edges[period + 1];
    }
  }
  double closing = infinity;
  for (std::size_t i = staff->values().size() - 1; i > 0 && staff->values()[i] == 0; --i) {
    if (staff->edges()[i] >= last_call) closing = staff->edges()[i];
  }
  return closing;
}

}  // namespace

System System::of(const ByClass<Traffic>& arrivals, const StationParameters& station) {
  if (!arrivals) throw std::invalid_argument("arrivals must have at least one class");
  if (const Log* log = std::get_if<Log>(&arrivals[0].value()); log && arrivals.is_shared()) {
    return of({std::make_shared<const Log>(*log), &Requests::of(*log)}, station);
  }
  System system{{station}, arrivals.values().size(), arrivals.values()};
  check_whole("the number of classes", system.classes, 1, max_classes);
  std::ranges::for_each(system.traffic, check_traffic);
  if (!station.service) {
    throw std::invalid_argument("the station needs a service, unless the arrivals are a Log");
  }
  check_classes("service", station.service, system.classes);
  check_classes("patience", station.patience, system.classes);
  system.edges = day_of(system.traffic, station);
  check_positive("the rate of all arrivals", system.total_rate());
  system.closing = closing_of(system);
  if (system.is_day()) system.clock.origin = system.edges[0];
  return system;
}

System System::of(std::shared_ptr<const Requests> log, const StationParameters& station,
                  double ticks_per_unit) {
  System system{.stations = {station}, .classes = log->class_count};
  system.clock = {log->origin, ticks_per_unit};
  if (!station.service.is_shared())
    system.classes = std::max(system.classes, station.service.values().size());
  check_classes("service", station.service, system.classes);
  check_classes("patience", station.patience, system.classes);
  if (station.patience && !log->patience.empty()) {
    throw std::invalid_argument(
        "patience must be given once: with the requests, or to the station");
  }
  for (const Schedule* one : schedules_of(station)) {
    if (log->size() > 0 && system.clock.instant(one->edges().front()) > log->times.front()) {
      refuse("a Schedule's first edge", "no later than the first of the timestamps, on their clock",
             one->edges().front());
    }
  }
  if (const Autoscaler* scaler = station.servers.autoscaler();
      scaler && log->size() > 0 &&
      log->span() > most_decisions * system.clock.length(scaler->interval)) {
    refuse("interval", "at least a billionth of the log's span", scaler->interval);
  }
  system.log = std::move(log);
  return system;
}

double System::rate(std::size_t kind, std::size_t period) const {
  const Traffic::Value& given = traffic[kind].value();
  if (const auto* gaps = std::get_if<Distribution>(&given)) return 1 / gaps->mean();
  if (const auto* process = std::get_if<MAP>(&given)) return process->rate();
  if (const auto* rates = std::get_if<Schedule>(&given)) return rates->at(edges[period]);
  return std::get<double>(given);
}

double System::total_rate() const {
  if (log) return static_cast<double>(log->size() - 1) / log->span();
  double total = 0;
  for (std::size_t period = 0; period < periods(); ++period) {
    const double share =
        is_day() ? (edges[period + 1] - edges[period]) / (edges.back() - edges[0]) : 1;
    for (std::size_t kind = 0; kind < traffic.size(); ++kind) total += share * rate(kind, period);
  }
  return total;
}

double System::load(std::optional<std::size_t> kind, std::optional<std::size_t> period) const {
  const StationParameters& station = stations[0];
  Vector work(classes);
  for (std::size_t k = 0; k < classes && station.service; ++k) {
    work[k] = station.service[k].laws().back().mean() / station.max_batch.value();
  }
  Sum total;
  for (std::size_t i = 0; log && i < log->size(); ++i) {
    const auto own = log->classes.empty() ? 0 : static_cast<std::size_t>(log->classes[i]);
    if (own != kind.value_or(own)) continue;
    total += station.service ? work[own] : log->durations[i] / station.max_batch.value();
  }
  if (log) return total.value() / static_cast<double>(log->size()) * total_rate();
  for (std::size_t i = period.value_or(0); i <= period.value_or(periods() - 1); ++i) {
    const double share =
        is_day() && !period ? (edges[i + 1] - edges[i]) / (edges.back() - edges[0]) : 1;
    for (std::size_t k = kind.value_or(0); k <= kind.value_or(classes - 1); ++k) {
      if (rate(k, i) > 0) total += share * rate(k, i) * work[k];
    }
  }
  return total.value();
}

double System::least_servers() const {
  double total = 0;
  for (std::size_t kind = 0; kind < classes; ++kind) {
    if (rate(kind) > 0) total += rate(kind) * least_work(stations[0], kind);
  }
  return total;
}

}  // namespace qcore::detail::simulation
