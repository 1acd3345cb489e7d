#include "simulation/first_come.hpp"

#include "models/common/station_rules.hpp"

namespace qcore::detail::simulation {
namespace {

/// All are made at the start, where `Engine` makes only those that it needs.
constexpr double most_made_servers = 1 << 16;

bool is_first_come(const StationParameters& station) {
  // Naming every parameter makes a new one an error here, until it is considered.
  const auto& [service, servers, capacity, patience, discipline, balancer, speeds, max_batch,
               min_batch, batch_timeout, retries] = station;
  const bool loses = is_bounded(capacity) || patience;
  return servers.count() != nullptr && *servers.count() <= most_made_servers && !loses &&
         discipline == Discipline::fcfs && balancer != Balancer::least_loaded && speeds.empty() &&
         max_batch.value() == 1 && !retries;
}

/// Whether every request passes the stations in order, and reaches each in the order of arrival.
bool keeps_order(const System& system) {
  const Route& route = system.routes[0];
  if (route.think_time || route.entry.certain() != 0) return false;
  for (std::size_t k = 0; k < system.stations.size(); ++k) {
    if (route.onward[k].certain() != k + 1) return false;
    if (k > 0 && *system.stations[k - 1].servers.count() != 1) return false;
  }
  return true;
}

}  // namespace

bool FirstCome::suits(const System& system) {
  return !system.is_day() && system.classes == 1 &&
         !(system.log && !system.log->patience.empty()) &&
         std::ranges::all_of(system.stations, is_first_come) &&
         (!system.is_network() || keeps_order(system));
}

FirstCome::FirstCome(const System& system, Seed seed, StationReplay* outcomes)
    : system_(system), outcomes_(outcomes) {
  if (!system.log) source_.emplace(system.traffic[0], seed.of_source(0));
  for (const StationParameters& station : system.stations) {
    const Seed own = seed.of_station(stages_.size());
    const auto servers = static_cast<std::size_t>(*station.servers.count());
    stages_.push_back({station, servers, {}, Dispatcher(own)});
    if (station.balancer) stages_.back().last.assign(servers, -infinity);
    if (station.balancer == Balancer::power_of_two && servers > 1)
      stages_.back().leaving.resize(servers);
    if (station.service)
      stages_.back().service.emplace(station.service[0].laws()[0], own.of_service(0),
                                     system.clock.ticks_per_unit);
  }
}

void FirstCome::start(double now) {
  now_ = counted_since_ = last_departure_ = now;
  if (source_) source_->start(now, infinity);
  for (Stage& stage : stages_) {
    for (std::size_t k = 0; k <= few_servers; ++k)
      stage.sorted[k] = k < stage.servers ? now : infinity;
    for (std::uint32_t k = 0; k < stage.servers && !stage.station.balancer; ++k)
      stage.free.set(k, now);
  }
}

void FirstCome::count_in(Window* windows) {
  const double length = now_ - std::exchange(counted_since_, now_);
  Window* const ended = std::exchange(windows_, windows);
  for (std::size_t k = 0; ended != nullptr && k < system_.places(); ++k) {
    ended[k].length += length;
    if (k < stages_.size())
      ended[k].paid = ended[k].on_duty = static_cast<double>(stages_[k].servers) * ended[k].length;
  }
}

void FirstCome::run_for(double requests) {
  const double end = std::min(std::ceil(requests),
                              system_.log ? static_cast<double>(system_.log->size()) : infinity);
  while (this->requests() < end) {
    const auto count = static_cast<std::size_t>(std::min<double>(block, end - this->requests()));
    serve_block(count);
    requests_ += count;
    check_interrupt();
  }
  if (requests == infinity) now_ = last_departure_;
}

void FirstCome::serve_block(std::size_t count) {
  const auto from_log = [&](const Vector& column, std::array<double, block>& into) {
    std::ranges::copy(std::span(column).subspan(requests_, count), into.begin());
  };
  source_ ? source_->fill(std::span(arrivals_).first(count))
          : from_log(system_.log->times, arrivals_);
  now_ = arrivals_[count - 1];
  stays_.fill(0);
  for (std::size_t k = 0; k < stages_.size(); ++k) {
    Stage& stage = stages_[k];
    stage.service ? stage.service->fill(std::span(sizes_).first(count))
                  : from_log(system_.log->durations, sizes_);
    stage.station.balancer ? serve_in_own_lines(stage, count) : serve_in_one_line(stage, count);
    record(k, count);
  }
  if (windows_ == nullptr || !system_.is_network()) return;
  Tally& whole = windows_[stages_.size()].classes[0];
  whole.sojourns.add(std::span(stays_).first(count));
  whole.successes = whole.completed += static_cast<double>(count);
}

void FirstCome::serve_by_list(Stage& stage, std::size_t count) {
  auto sorted = stage.sorted;  // a copy stays in registers, as the inner loop has a fixed length
  for (std::size_t i = 0; i < count; ++i) {
    starts_[i] = std::max(arrivals_[i], sorted[0]);
    // The end replaces the first, and the others move down to make room for it.
    const double end = starts_[i] + sizes_[i];
    for (std::size_t k = 0; k < few_servers; ++k) {
      sorted[k] = std::min(sorted[k + 1], std::max(sorted[k], end));
    }
  }
  stage.sorted = sorted;
}

void FirstCome::serve_in_one_line(Stage& stage, std::size_t count) {
  if (stage.servers <= few_servers) return serve_by_list(stage, count);
  for (std::size_t i = 0; i < count; ++i) {
    starts_[i] = std::max(arrivals_[i], stage.free.least());
    stage.free.set(stage.free.winner(), starts_[i] + sizes_[i]);
  }
}

void FirstCome::serve_in_own_lines(Stage& stage, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto present = [&, now = arrivals_[i]](std::uint32_t server) {
      std::deque<double>& own = stage.leaving[server];
      while (!own.empty() && own.front() <= now) own.pop_front();
      return own.size();
    };
    const std::uint32_t server =
        stage.dispatcher.choose(*stage.station.balancer, stage.servers, present);
    starts_[i] = std::max(arrivals_[i], stage.last[server]);
    stage.last[server] = starts_[i] + sizes_[i];
    if (!stage.leaving.empty()) stage.leaving[server].push_back(stage.last[server]);
  }
}

/// It leaves the departures as the next station's arrivals.
void FirstCome::record(std::size_t place, std::size_t count) {
  std::array<double, block> waits;     // NOLINT(*-member-init): only the first `count` are read
  std::array<double, block> sojourns;  // NOLINT(*-member-init)
  double work = 0;
  double stay = 0;
  double last = last_departure_;
  for (std::size_t i = 0; i < count; ++i) {
    waits[i] = starts_[i] - arrivals_[i];
    sojourns[i] = waits[i] + sizes_[i];
    work += sizes_[i];
    stay += sojourns[i];
    stays_[i] += sojourns[i];
    last = std::max(last, arrivals_[i] = starts_[i] + sizes_[i]);
  }
  last_departure_ = last;
  area_ += stay;  // Little's law
  for (std::size_t i = 0; outcomes_ != nullptr && i < count; ++i) {
    outcomes_->wait[requests_ + i] = waits[i];
    outcomes_->departure[requests_ + i] = system_.clock.origin + arrivals_[i];
  }
  if (windows_ == nullptr) return;
  Tally& tally = windows_[place].classes[0];
  tally.served.add(std::span(waits).first(count));
  tally.sojourns.add(std::span(sojourns).first(count));
  tally.successes = tally.completed += static_cast<double>(count);
  windows_[place].busy = tally.work += work;
}

}  // namespace qcore::detail::simulation
