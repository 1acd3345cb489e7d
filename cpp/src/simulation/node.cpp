// The way of a job through a station.

#include "simulation/node.hpp"

#include "models/common/station_rules.hpp"

namespace qcore::detail::simulation {

Node::Node(const StationParameters& station, std::size_t classes, bool has_deadlines,
           const Clock& clock, double closing, Seed seed, Jobs& jobs, Outlet& outlet)
    : station_(station),
      jobs_(jobs),
      outlet_(outlet),
      is_ranked_(station.discipline != Discipline::fcfs && station.discipline != Discipline::ps),
      is_pooled_(station.discipline == Discipline::ps && !station.balancer),
      shares_(station.discipline == Discipline::ps || !station.speeds.empty()),
      batches_(station.max_batch.value() > 1),
      preempts_(preempts(station.discipline)),
      has_deadlines_(has_deadlines),
      are_alike_(station.servers.count() != nullptr && !station.balancer && !shares_),
      slots_(station.discipline == Discipline::ps
                 ? nobody
                 : std::max<Index>(static_cast<Index>(station.speeds.size()), 1)),
      timeout_(
          clock.length(station.retries ? station.retries->timeout.value_or(infinity) : infinity)),
      batch_timeout_(clock.length(station.batch_timeout.value_or(infinity))),
      has_timers_(has_deadlines || batches_ || timeout_ < infinity || !station.servers.count()),
      staff_(station.servers, clock, closing),
      capacity_(station.capacity, clock),
      census_(classes),
      dispatcher_(seed),
      ready_since_{infinity},
      batch_levels_(seed[Purpose::batches]),
      ticks_per_unit_(clock.ticks_per_unit) {}

void Node::start(double now) {
  staff_.start(now, census_.present());
  capacity_.rewind();
  dispatcher_.restart();
  expects_more_ = true;
  apply_staff(now);
  update_timer();
}

void Node::take(double now, Window& window) {
  census_.take(now, window);
  window.busy += busy_.take(now);
  window.on_duty += on_duty_.take(now);
  window.paid += paid_.take(now);
}

Rank Node::rank_of(Index id) {
  const Job& job = jobs_[id];
  const bool by_work =
      station_.discipline == Discipline::sjf || station_.discipline == Discipline::srpt;
  return {by_work ? job.work : job.kind, job.order, id};
}

void Node::arrive(Index id, double now) {
  Job& job = jobs_[id];
  job.arrival = now;
  job.work = job.size;
  job.wait = -1;
  job.order = ++arrivals_;
  job.is_late = false;
  job.is_unbroken = !shares_;
  capacity_.move_to(now);
  if (census_.present().count() >= capacity_.value()) {
    return outlet_.leave(id, Fate::blocked, now, 0);
  }
  census_.enter(job.kind, now);
  if (timeout_ < infinity) timeouts_.set(id, now + timeout_);
  place(id, now);
  if (has_deadlines_ && !job.has_started()) deadlines_.set(id, now + job.patience);
  update_timer();
}

void Node::place(Index id, double now) {
  Index line = 0;
  if (station_.balancer && open_ > 0) {
    const Index server = balanced();
    ++servers_[server].present;
    rank_server(server);
    line = line_of(server);
  }
  jobs_[id].line = line;
  if (batches_) {
    enqueue(line, id, now);
    return review_batch(line, now);
  }
  if (const Index server = free_server(line); server != nobody) {
    set_running(server, servers_[server].running + 1, now);
    begin(server, id, now);
  } else if (!preempts_ || !preempt(line, id, now)) {
    enqueue(line, id, now);
  }
}

void Node::enqueue(Index line, Index id, double now) {
  is_ranked_ ? lines_[line].insert(rank_of(id)) : lines_[line].append(jobs_, id);
  if (!jobs_[id].has_started()) census_.queue(jobs_[id].kind, now);
}

void Node::dequeue(Index id, double now) {
  const Job& job = jobs_[id];
  is_ranked_ ? lines_[job.line].erase(rank_of(id)) : lines_[job.line].unlink(jobs_, id);
  if (job.has_started()) return;
  census_.unqueue(job.kind, now);
  if (has_deadlines_) deadlines_.set(id, infinity);
}

/// The server counts the job as running already.
void Node::begin(Index server, Index id, double now) {
  Job& job = jobs_[id];
  if (!job.has_started()) job.wait = now - job.arrival;
  if (shares_) {
    shared_[server].add(now, job, id);
    return reschedule_shared(server, now);
  }
  job.next = nobody;
  servers_[server].job = id;
  departures_.set(server, servers_[server].end = now + job.work);
  if (preempts_) note_victim(server, true);
}

void Node::depart(Index server, double now) {
  if (preempts_) note_victim(server, false);
  if (shares_) {
    finish(shared_[server].remove(now), Fate::served, now);
  } else {
    for (Index id = servers_[server].job; id != nobody;) {
      finish(std::exchange(id, jobs_[id].next), Fate::served, now);
    }
  }
  // If anybody waits in its line, no other server has room. But one with several running may lose
  // more of them at this instant, and then has the fewest.
  const Index line = line_of(server);
  const bool awaits_ties = shares_ && line == 0;
  if (!batches_ && !awaits_ties && lines_[line].size() > 0 && (line > 0 || is_on_duty(server))) {
    const Index id = lines_[line].front();
    dequeue(id, now);
    return begin(server, id, now);
  }
  set_running(server, servers_[server].running - 1, now);
  shares_ ? reschedule_shared(server, now) : departures_.set(server, infinity);
  if (batches_ || (awaits_ties && departures_.least() > now)) fill(line, now);
}

void Node::finish(Index id, Fate fate, double now) {
  const Job& job = jobs_[id];
  census_.leave(job.kind, now);
  if (timeout_ < infinity) timeouts_.set(id, infinity);
  if (job.line > 0) {
    --servers_[job.line - 1].present;
    rank_server(job.line - 1);
  }
  outlet_.leave(id, fate, now,
                fate == Fate::abandoned ? job.patience
                : job.is_unbroken       ? job.wait + job.work
                                        : now - job.arrival);
}

/// Starts whoever can start in a line, after the servers have changed.
void Node::fill(Index line, double now) {
  if (batches_) return review_batch(line, now);
  while (lines_[line].size() > 0) {
    const Index server = free_server(line);
    const Index id = lines_[line].front();
    if (server == nobody) {
      // One who comes back on duty with a job may have to give way.
      if (!preempts_ || !preempt(line, id, now, true)) return;
      continue;
    }
    dequeue(id, now);
    set_running(server, servers_[server].running + 1, now);
    begin(server, id, now);
  }
}

bool Node::preempt(Index line, Index id, double now, bool is_in_line) {
  if (line == 0 && victims_.empty()) return false;
  const Index server = line > 0 ? line - 1 : victims_.rbegin()->index;
  const Index victim = servers_[server].job;
  const double left = servers_[server].end - now;
  Rank running = rank_of(victim);
  if (station_.discipline == Discipline::srpt) running.key = left;
  if (!(rank_of(id) < running)) return false;
  if (is_in_line) dequeue(id, now);
  note_victim(server, false);
  jobs_[victim].work = left;
  jobs_[victim].is_unbroken = false;
  enqueue(line, victim, now);
  begin(server, id, now);
  return true;
}

void Node::review_batch(Index line, double now) {
  const std::size_t waiting = lines_[line].size();
  const bool is_ready = waiting > 0 && free_server(line) != nobody;
  double& since = ready_since_[line];
  since = is_ready ? std::min(since, now) : infinity;
  const bool may_grow = expects_more_ && (line == 0 || is_on_duty(line - 1));
  const bool goes_now = static_cast<double>(waiting) >= station_.min_batch.value() ||
                        (!may_grow && batch_timeout_ == infinity);
  batch_starts_.set(line, is_ready && goes_now ? now : since + batch_timeout_);
}

/// The longest of the times that its members' classes would take, at one level of their laws.
double Node::batch_time(Index members, std::size_t size) {
  const double level = batch_levels_();
  double longest = 0;
  for (Index kind = nobody; members != nobody; members = jobs_[members].next) {
    if (std::exchange(kind, jobs_[members].kind) == jobs_[members].kind) continue;
    double time = level;
    law_of(station_.service[kind].of_batch(size)).quantile_table()({&time, 1});
    longest = std::max(longest, time);
  }
  return in_ticks(longest, ticks_per_unit_);
}

void Node::begin_batch(Index line, double now) {
  const Index server = free_server(line);
  const std::size_t size = std::min(lines_[line].size(), as_size(station_.max_batch.value()));
  Index members = nobody;
  double length = 0;
  for (std::size_t k = 0; k < size; ++k) {
    const Index id = lines_[line].front();
    dequeue(id, now);
    jobs_[id].wait = now - jobs_[id].arrival;
    jobs_[id].next = std::exchange(members, id);
    length = std::max(length, jobs_[id].size);
  }
  if (station_.service) length = batch_time(members, size);
  // They leave in the order in which they came.
  Index first = nobody;
  while (members != nobody) {
    jobs_[members].work = length;
    first = std::exchange(members, std::exchange(jobs_[members].next, first));
  }
  servers_[server].job = first;
  set_running(server, 1, now);
  departures_.set(server, now + length);
  review_batch(line, now);
}

void Node::expect_more(bool expected, double now) {
  if (!batches_ || std::exchange(expects_more_, expected) == expected) return;
  for (Index line = 0; line < lines_.size(); ++line) review_batch(line, now);
  update_timer();
}

void Node::fire(const Event& event) {
  const double now = event.time;
  if (event.cause == Cause::departure) {
    depart(departures_.winner(), now);
  } else if (event.cause == Cause::staffing) {
    staff_.change(now, census_.present());
    apply_staff(now);
  } else if (event.cause == Cause::batch) {
    begin_batch(batch_starts_.winner(), now);
  } else if (event.cause == Cause::timeout) {
    const Index id = timeouts_.winner();
    timeouts_.set(id, infinity);
    outlet_.time_out(id, now);
  } else {
    const Index id = deadlines_.winner();
    const Index line = jobs_[id].line;
    dequeue(id, now);
    finish(id, Fate::abandoned, now);
    if (batches_) review_batch(line, now);
  }
  update_timer();
}

void Node::update_timer() {
  if (!has_timers_) return;
  timer_ = std::min({Event{staff_.next_change(), Cause::staffing},
                     {timeouts_.least(), Cause::timeout},
                     {deadlines_.least(), batches_ ? Cause::patience_for_batch : Cause::patience},
                     {batch_starts_.least(), Cause::batch}});
}

}  // namespace qcore::detail::simulation
