#include "simulation/first_come.hpp"

namespace qcore::detail::simulation {
namespace {

/// All are made at the start, where `Engine` makes only those that it needs.
constexpr double most_made_servers = 1 << 16;

}  // namespace

bool FirstCome::suits(const System& system) {
  if (system.is_network() || system.is_day() || system.classes > 1) return false;
  // Naming every parameter makes a new one an error here, until it is considered.
  const auto& [service, servers, capacity, patience, discipline, balancer, speeds, max_batch,
               min_batch, batch_timeout, retries] = system.stations[0];
  const bool loses = capacity.schedule() || capacity.at(0) < infinity || patience ||
                     (system.log && !system.log->patience.empty());
  return servers.count() != nullptr && *servers.count() <= most_made_servers && !loses &&
         discipline == Discipline::fcfs && balancer != Balancer::least_loaded && speeds.empty() &&
         max_batch.value() == 1 && !retries;
}

FirstCome::FirstCome(const System& system, Seed seed, Replay* outcomes)
    : system_(system),
      station_(system.stations[0]),
      servers_(static_cast<std::size_t>(*station_.servers.count())),
      outcomes_(outcomes),
      dispatcher_(seed.of_station(0)),
      leaving_(station_.balancer ? servers_ : 0) {
  if (!system.log) source_.emplace(system.traffic[0], seed.of_source(0));
  if (station_.service) {
    service_.emplace(station_.service[0].laws()[0], seed.of_station(0).of_service(0),
                     system.clock.ticks_per_unit);
  }
}

void FirstCome::start(double now) {
  now_ = counted_since_ = last_departure_ = now;
  if (source_) source_->start(now, infinity);
  for (std::size_t k = 0; k <= few_servers; ++k) sorted_[k] = k < servers_ ? now : infinity;
  for (std::uint32_t k = 0; k < servers_ && !station_.balancer; ++k) free_.set(k, now);
}

void FirstCome::count_in(Window* windows) {
  const double length = now_ - std::exchange(counted_since_, now_);
  if (Window* const window = std::exchange(window_, windows)) {
    window->length += length;
    window->paid = window->on_duty = static_cast<double>(servers_) * window->length;
  }
}

void FirstCome::run_for(double requests) {
  const double end = std::min(std::ceil(requests),
                              system_.log ? static_cast<double>(system_.log->size()) : infinity);
  while (this->requests() < end) {
    const auto count = static_cast<std::size_t>(std::min<double>(block, end - this->requests()));
    draw(count);
    station_.balancer ? serve_in_own_lines(count) : serve_in_one_line(count);
    record(count);
    requests_ += count;
    now_ = arrivals_[count - 1];
    check_interrupt();
  }
  if (requests == infinity) now_ = last_departure_;
}

void FirstCome::draw(std::size_t count) {
  const auto from_log = [&](const Vector& column, std::array<double, block>& into) {
    std::ranges::copy(std::span(column).subspan(requests_, count), into.begin());
  };
  source_ ? source_->fill(std::span(arrivals_).first(count))
          : from_log(system_.log->times, arrivals_);
  service_ ? service_->fill(std::span(sizes_).first(count))
           : from_log(system_.log->durations, sizes_);
}

void FirstCome::serve_in_one_line(std::size_t count) {
  if (servers_ <= few_servers) {
    for (std::size_t i = 0; i < count; ++i) {
      starts_[i] = std::max(arrivals_[i], sorted_[0]);
      // The end replaces the first, and the others move down to make room for it.
      const double end = starts_[i] + sizes_[i];
      for (std::size_t k = 0; k < servers_; ++k) {
        sorted_[k] = std::min(sorted_[k + 1], std::max(sorted_[k], end));
      }
    }
    return;
  }
  for (std::size_t i = 0; i < count; ++i) {
    starts_[i] = std::max(arrivals_[i], free_.least());
    free_.set(free_.winner(), starts_[i] + sizes_[i]);
  }
}

void FirstCome::serve_in_own_lines(std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto present = [&, now = arrivals_[i]](std::uint32_t server) {
      std::deque<double>& own = leaving_[server];
      while (!own.empty() && own.front() <= now) own.pop_front();
      return own.size();
    };
    const std::uint32_t server = dispatcher_.choose(*station_.balancer, servers_, present);
    starts_[i] = present(server) > 0 ? leaving_[server].back() : arrivals_[i];
    leaving_[server].push_back(starts_[i] + sizes_[i]);
  }
}

void FirstCome::record(std::size_t count) {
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
    last = std::max(last, starts_[i] + sizes_[i]);
  }
  last_departure_ = last;
  area_ += stay;  // Little's law
  for (std::size_t i = 0; outcomes_ != nullptr && i < count; ++i) {
    outcomes_->wait[requests_ + i] = waits[i];
    outcomes_->departure[requests_ + i] = system_.clock.origin + (starts_[i] + sizes_[i]);
  }
  if (window_ == nullptr) return;
  Tally& tally = window_->classes[0];
  tally.served.add(std::span(waits).first(count));
  tally.sojourns.add(std::span(sojourns).first(count));
  tally.successes = tally.completed += static_cast<double>(count);
  window_->busy = tally.work += work;
}

}  // namespace qcore::detail::simulation
