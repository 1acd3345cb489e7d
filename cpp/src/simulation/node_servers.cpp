// The servers of a station: who is on duty, who is free, and who gets the next job.

#include "models/common/station_rules.hpp"
#include "simulation/node.hpp"

namespace qcore::detail::simulation {

void Node::add_server() {
  const auto server = static_cast<Index>(servers_.size());
  servers_.emplace_back();
  if (shares_) shared_.emplace_back();
  if (station_.balancer) {
    lines_.emplace_back();
    ready_since_.push_back(infinity);
  }
  are_alike_ ? idle_.push_back(server) : rank_server(server);
}

/// Of those on duty that can take a job, with the lowest number at a tie.
Index Node::least_loaded() {
  if (loads_.least() > 0 && servers_.size() < open_) add_server();
  return loads_.least() < infinity ? loads_.winner() : nobody;
}

Index Node::balanced() {
  if (station_.balancer == Balancer::least_loaded) return least_loaded();
  return dispatcher_.choose(*station_.balancer, open_,
                            [&](Index k) { return servers_[k].present; });
}

Index Node::free_server(Index line) {
  if (line > 0) return servers_[line - 1].running < slots_ ? line - 1 : nobody;
  if (!are_alike_) return station_.balancer ? nobody : least_loaded();
  if (idle_.empty() && servers_.size() < open_) add_server();
  return idle_.empty() ? nobody : idle_.back();
}

void Node::rank_server(Index server) {
  if (station_.balancer && station_.balancer != Balancer::least_loaded) return;
  const Server& own = servers_[server];
  const bool has_room = is_on_duty(server) && (station_.balancer || own.running < slots_);
  loads_.set(server, !has_room ? infinity : station_.balancer ? own.present : own.running);
}

void Node::set_running(Index server, Index running, double now) {
  const Index before = std::exchange(servers_[server].running, running);
  if (are_alike_) {
    running > 0 ? idle_.pop_back() : idle_.push_back(server);
  } else if (!station_.balancer) {
    rank_server(server);
  }
  if (!is_pooled_ && is_on_duty(server)) {
    busy_.set(now, busy_.value() + (int{running > 0} - int{before > 0}));
  }
}

void Node::reschedule_shared(Index server, double now) {
  const Index running = servers_[server].running;
  double speed = 0;
  if (is_pooled_) {
    busy_.set(now, static_cast<double>(std::min<std::size_t>(running, staff_.on_duty())));
    speed = busy_.value() / std::max<Index>(running, 1);
  } else if (running > 0) {
    speed = station_.speeds.empty() ? 1.0 / running : station_.speeds[running - 1];
  }
  shared_[server].set_speed(now, speed);
  departures_.set(server, shared_[server].next_departure());
}

/// All run at one speed, so the most work left is the latest end.
void Node::note_victim(Index server, bool is_running) {
  if (station_.balancer) return;
  Rank rank = rank_of(servers_[server].job);
  if (station_.discipline == Discipline::srpt) rank.key = servers_[server].end;
  rank.index = server;
  if (is_running && is_on_duty(server)) {
    victims_.insert(rank);
  } else {
    victims_.erase(rank);
  }
}

void Node::apply_staff(double now) {
  const std::size_t count = staff_.on_duty();
  // Endless servers are counted as none here, and as infinitely many in the results.
  on_duty_.set(now, count == no_bound ? 0 : static_cast<double>(count));
  paid_.set(now, count == no_bound ? 0 : static_cast<double>(staff_.paid()));
  const std::size_t before =
      std::exchange(open_, is_pooled_ ? std::min<std::size_t>(count, 1) : count);
  const std::size_t last = std::min(std::max(before, open_), servers_.size());
  for (std::size_t k = std::min(before, open_); k < last; ++k) {
    const auto server = static_cast<Index>(k);
    rank_server(server);
    if (batches_ && station_.balancer) review_batch(line_of(server), now);
    if (servers_[server].running == 0 || is_pooled_) continue;
    busy_.set(now, busy_.value() + (is_on_duty(server) ? 1 : -1));
    if (preempts_) note_victim(server, true);
  }
  if (is_pooled_ && !servers_.empty()) reschedule_shared(0, now);
  if (!station_.balancer) return fill(0, now);
  while (station_.balancer != Balancer::least_loaded && servers_.size() < open_) add_server();
  // Those who came while nobody was on duty are sent on.
  while (open_ > 0 && lines_[0].size() > 0) {
    const Index id = lines_[0].front();
    dequeue(id, now);
    place(id, now);
    const Job& job = jobs_[id];
    if (has_deadlines_ && !job.has_started()) deadlines_.set(id, job.arrival + job.patience);
  }
}

}  // namespace qcore::detail::simulation
