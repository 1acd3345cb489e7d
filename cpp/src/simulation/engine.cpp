#include "simulation/engine.hpp"

#include "models/common/station_rules.hpp"

namespace qcore::detail::simulation {
namespace {

/// Jobs at once, which take 800 MB. A log may have more, for each of its requests.
constexpr std::size_t most_jobs = 1 << 23;
constexpr std::size_t most_jobs_per_request = 16;
/// Retries for each request, and beside those, past which they are taken never to die out.
constexpr double most_retries = 1000;
constexpr double spare_retries = 1e7;

}  // namespace

Engine::Engine(const System& system, Seed seed, StationReplay* outcomes)
    : system_(system),
      outcomes_(outcomes),
      by_arrival_(system.log || system.is_day()),
      jobs_(std::max(most_jobs, system.log ? most_jobs_per_request * system.log->size() : 0)),
      routing_(seed[Purpose::routing]),
      whole_(system.classes),
      discarded_(system.places(), Window(system.classes)),
      windows_(discarded_.data()) {
  if (outcomes != nullptr) last_attempts_.resize(system.log->size());
  const double ticks = system.clock.ticks_per_unit;
  nodes_.reserve(system.stations.size());
  for (const StationParameters& station : system.stations) {
    const Seed own = seed.of_station(nodes_.size());
    const bool has_deadlines = station.patience || (system.log && !system.log->patience.empty());
    nodes_.emplace_back(station, system.classes, has_deadlines, system.clock, system.closing, own,
                        jobs_, static_cast<Outlet&>(*this));
    Desk desk{{}, {}, {}, Uniforms(own[Purpose::retry])};
    for (std::size_t k = 0; k < system.classes; ++k) {
      if (station.service) {
        desk.service.emplace_back(station.service[k].laws()[0], own.of_service(k), ticks);
      }
      if (station.patience) {
        desk.patience.emplace_back(station.patience[k], own[Purpose::patience][k], ticks);
      }
    }
    if (station.retries) {
      desk.delay.emplace(constant_or_law("delay", station.retries->delay), own[Purpose::delay],
                         ticks);
    }
    desks_.push_back(std::move(desk));
  }
  for (const Traffic& traffic : system.traffic) {
    sources_.emplace_back(traffic, seed.of_source(sources_.size()));
  }
  for (const Route& route : system.routes) {
    if (route.think_time) {
      thinking_.emplace_back(*route.think_time, seed[Purpose::thinking][thinking_.size()]);
    }
  }
}

void Engine::start(double now, double end) {
  count_in(nullptr);
  now_ = now;
  count_in(nullptr);
  for (Node& node : nodes_) node.start(now);
  for (Source& source : sources_) source.start(now, end);
  for (Index kind = 0; kind < thinking_.size(); ++kind) {
    for (std::size_t user = 0; user < system_.routes[kind].population; ++user) {
      const Index id = jobs_.add();
      jobs_[id].kind = kind;
      jobs_[id].station = nobody;
      postpone(id, now + thinking_[kind]());
    }
  }
  next_ = 0;
  has_released_ = false;
  find_next_request();
}

void Engine::count_in(Window* windows) {
  for (std::size_t k = 0; k < nodes_.size(); ++k) nodes_[k].take(now_, windows_[k]);
  if (system_.is_network()) whole_.take(now_, windows_[nodes_.size()]);
  const double length = now_ - std::exchange(counted_since_, now_);
  for (Window& window : std::span(windows_, system_.places())) window.length += length;
  windows_ = windows != nullptr ? windows : discarded_.data();
}

double Engine::area() const {
  return (system_.is_network() ? whole_ : nodes_[0].census()).present().area(now_);
}

template <class Stop>
void Engine::run(double until, const Stop& stop) {
  while (!stop()) {
    if (++steps_ % 65536 == 0) check_interrupt();
    // The earliest is as good as random, so it is found without branches.
    std::size_t first = 0;
    double earliest = nodes_[0].next_time();
    for (std::size_t k = 1; k < nodes_.size(); ++k) {
      const double time = nodes_[k].next_time();
      first += (k - first) * static_cast<std::size_t>(time < earliest);
      earliest = std::min(earliest, time);
    }
    std::size_t due = 0;
    for (const Node& one : nodes_) due += static_cast<std::size_t>(one.next_time() == earliest);
    for (std::size_t k = first + 1; due > 1 && k < nodes_.size(); ++k) {
      if (nodes_[k].next() < nodes_[first].next()) first = k;
    }
    Node* node = &nodes_[first];
    const Event event = node->next();
    const double returning = pending_.empty() ? infinity : pending_.top().key;
    const double coming = std::min(next_request_, returning);
    if (coming == infinity) [[unlikely]] {
      // A short batch goes once nobody can join it. In a network, all else must have stopped.
      if ((nodes_.size() == 1 || event.time == infinity) && release_batches()) continue;
    }
    if (std::min(event.time, coming) >= until) return;
    if (event < Event{coming, Cause::arrival}) {
      now_ = event.time;
      node->fire(event);
      if (moving_ != nobody) move_on(due > 1 ? now_ : std::min(coming, node->next_time()));
    } else {
      now_ = coming;
      returning <= next_request_ ? admit_pending() : admit_request();
    }
  }
}

/// It comes after all else of the same instant. If there is nothing, it need not wait its turn.
void Engine::move_on(double next_event) {
  const Index id = std::exchange(moving_, nobody);
  const bool is_next =
      next_event > now_ && !has_released_ && (pending_.empty() || pending_.top().key > now_);
  is_next ? visit(id) : postpone(id, now_);
}

bool Engine::release_batches() {
  if (std::exchange(has_released_, true)) return false;
  for (Node& node : nodes_) node.expect_more(false, now_);
  return true;
}

void Engine::run_until(double time) {
  run(time, [] { return false; });
  now_ = std::max(now_, time);
}

void Engine::run_for(double requests) {
  const auto is_done = [&] {
    return requests_ >= requests || (jobs_.count() == 0 && next_request_ == infinity);
  };
  run(infinity, is_done);
  if (is_done()) return;
  throw std::invalid_argument(
      "servers must not end at 0 while customers are still there, who would never be served");
}

void Engine::find_next_request() {
  if (const auto& log = system_.log) {
    next_request_ = next_ < log->size() ? log->times[next_] : infinity;
    return;
  }
  next_request_ = infinity;
  for (std::size_t kind = 0; kind < sources_.size(); ++kind) {
    if (sources_[kind].time() < next_request_) next_request_ = sources_[next_ = kind].time();
  }
}

void Engine::admit_request() {
  const Index id = jobs_.add();
  Job& job = jobs_[id];
  if (const auto& log = system_.log) {
    job.request = static_cast<Index>(next_);
    job.kind = log->classes.empty() ? 0 : static_cast<Index>(log->classes[next_]);
    job.patience = log->patience.empty() ? infinity : log->patience[next_];
    job.size = log->durations[next_++];
  } else {
    job.kind = static_cast<Index>(next_);
    sources_[next_].advance();
  }
  find_next_request();
  begin_request(id);
}

void Engine::admit_pending() {
  const Index id = pending_.top().index;
  pending_.pop();
  if (std::exchange(has_released_, false)) {
    for (Node& node : nodes_) node.expect_more(true, now_);
  }
  if (jobs_[id].station == nobody) return begin_request(id);
  jobs_[id].attempt > 1 ? attempt(id) : visit(id);
}

void Engine::begin_request(Index id) {
  ++requests_;
  Job& job = jobs_[id];
  job.windows = windows_;
  job.station = 0;
  if (system_.is_network()) {
    job.born = now_;
    job.station = routed(system_.routes[job.kind].entry);
    whole_.enter(job.kind, now_);
  }
  visit(id);
}

void Engine::visit(Index id) {
  Job& job = jobs_[id];
  Desk& desk = desks_[job.station];
  if (!desk.service.empty()) job.size = desk.service[job.kind]();
  job.attempt = 1;
  attempt(id);
}

void Engine::attempt(Index id) {
  Job& job = jobs_[id];
  Desk& desk = desks_[job.station];
  if (!desk.patience.empty()) job.patience = desk.patience[job.kind]();
  nodes_[job.station].arrive(id, now_);
}

void Engine::leave(Index id, Fate fate, double now, double sojourn) {
  Job& job = jobs_[id];
  Tally& own = tally(job, job.station);
  if (outcomes_ != nullptr) {
    record(job, fate, now);
  } else if (fate == Fate::served) {
    own.served.add(job.wait);
    own.sojourns.add(sojourn);
    Tally& present = windows_[job.station].classes[job.kind];
    present.work += job.size;
    ++present.completed;
  } else if (fate == Fate::abandoned) {
    own.abandoned.add(sojourn);
  } else {
    ++own.blocked;
  }
  if (job.is_late) return jobs_.remove(id);
  if (fate != Fate::served) return fail_attempt(id, fate);
  ++own.successes;
  if (system_.is_network()) {
    job.station = routed(system_.routes[job.kind].onward[job.station]);
    job.attempt = 1;
    if (job.station < nodes_.size()) {
      if (moving_ != nobody) postpone(moving_, now);
      moving_ = id;
      return;
    }
  }
  end_request(id, fate);
}

void Engine::record(const Job& job, Fate fate, double now) {
  if (job.attempt < last_attempts_[job.request]) return;
  const bool is_blocked = fate == Fate::blocked;
  last_attempts_[job.request] = job.attempt;
  outcomes_->wait[job.request] = is_blocked             ? not_a_number
                                 : fate == Fate::served ? job.wait
                                                        : job.patience;
  outcomes_->departure[job.request] = is_blocked ? not_a_number : system_.clock.origin + now;
  outcomes_->blocked[job.request] = is_blocked;
  outcomes_->abandoned[job.request] = fate == Fate::abandoned;
  outcomes_->failed[job.request] = fate != Fate::served || job.is_late;
}

void Engine::time_out(Index id, double /*now*/) {
  const Index again = jobs_.add();
  jobs_[again] = jobs_[id];
  jobs_[id].is_late = true;
  fail_attempt(again, Fate::abandoned);
}

void Engine::fail_attempt(Index id, Fate fate) {
  Job& job = jobs_[id];
  Desk& desk = desks_[job.station];
  const std::optional<Retries>& retries = system_.stations[job.station].retries;
  if (!retries || job.attempt >= retries->attempts.value() || desk.retry() > retries->probability) {
    ++tally(job, job.station).failures;
    return end_request(id, fate);
  }
  if (++retries_ > most_retries * requests_ + spare_retries) {
    throw UnstableQueueError(
        "the queue is unstable under the load of its retries, which do not die out: there are over "
        "a thousand for each customer. Limit their attempts, or lengthen their delay");
  }
  ++job.attempt;
  postpone(id, now_ + (*desk.delay)());
}

void Engine::end_request(Index id, Fate fate) {
  Job& job = jobs_[id];
  if (system_.is_network()) {
    whole_.leave(job.kind, now_);
    Tally& all = tally(job, nodes_.size());
    if (fate == Fate::served) all.sojourns.add(now_ - job.born);
    if (fate == Fate::blocked) ++all.blocked;
    ++(fate == Fate::served ? all.successes : all.failures);
    all.completed = all.successes;
  }
  if (thinking_.empty()) return jobs_.remove(id);
  job.station = nobody;
  postpone(id, now_ + thinking_[job.kind]());
}

}  // namespace qcore::detail::simulation
