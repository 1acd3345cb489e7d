// The wait of a customer in a queue whose staff changes, as in Ingolfsson, "Modeling the
// M(t)/M/s(t) queue with an exhaustive discipline", which treats the preemptive rule too.

#include "models/mmc/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace qcore::detail::mmc {

Vector edges_of(const MMcParameters& parameters) {
  Vector all;
  for (const std::optional<Schedule>& given :
       {parameters.arrival_rate.schedule(), parameters.service_rates, parameters.servers.schedule(),
        parameters.capacity.schedule()}) {
    if (!given) continue;
    const Vector& edges = given->edges();
    if (!all.empty() && edges.front() != all.front()) {
      throw std::invalid_argument(
          "the schedules must share the first of their edges, where the queue starts, got " +
          to_text(all.front()) + " and " + to_text(edges.front()));
    }
    all.insert(all.end(), edges.begin(), edges.end());
  }
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

Timeline::Timeline(const MMcParameters& parameters)
    : patience(parameters.patience), edges(edges_of(parameters)) {
  if (!patience.is_markovian()) {
    throw std::invalid_argument(
        "patience must be an Exponential for results over time, or with a Schedule; any law will "
        "do in the steady state, or in simulate. From call records, its mean is the sum of all "
        "the waits over the number who hung up");
  }
  if (edges.empty()) edges = {0, infinity};
  if (const auto& staff = parameters.servers.schedule()) {
    for (std::size_t i = 0; i < staff->values().size(); ++i) {
      if (is_whole(staff->values()[i], 0, max_servers)) continue;
      refuse("servers", "whole numbers up to " + std::to_string(max_servers), staff->values()[i],
             i);
    }
  }
  for (const double t : std::span(edges).first(edges.size() - 1)) {
    const double service_rate =
        parameters.service_rates ? parameters.service_rates->at(t) : parameters.service_rate;
    periods.push_back(checked_queue(parameters.arrival_rate.at(t), service_rate,
                                    parameters.servers.at(t), parameters.capacity.at(t), patience,
                                    parameters.servers.schedule() ? 0 : 1));
  }
  close([](const Queue& queue) { return queue.servers == 0; });
}

void Timeline::close(const std::function<bool(const Queue&)>& may_close) {
  open = periods.size();
  while (open > 1 && periods[open - 1].arrival_rate == 0 && may_close(periods[open - 1])) --open;
  set_servers(open - 1, periods[open - 1].servers);
}

void Timeline::set_servers(std::size_t period, std::size_t servers) {
  for (std::size_t i = period; i < (period + 1 == open ? periods.size() : period + 1); ++i)
    periods[i].servers = servers;
}

Timeline Timeline::scaled(double factor) const {
  Timeline day = *this;
  for (Queue& queue : day.periods) queue.arrival_rate *= factor;
  return day;
}

Instant Timeline::instant_at(double t) const {
  if (!(t >= edges.front() && t - edges.front() < infinity)) {
    refuse("t", "finite and at least " + to_text(edges.front()) + ", where the queue starts", t);
  }
  const auto after = std::upper_bound(edges.begin(), edges.end() - 1, t);
  return {static_cast<std::size_t>(after - edges.begin()) - 1, t - after[-1]};
}

BirthDeathEvolution number_present(const Queue& queue, StateWindow start) {
  const auto chain = [queue](std::size_t n) {
    return BirthDeathRates{n < queue.capacity() ? queue.arrival_rate : 0, queue.leaving_rate(n)};
  };
  return {chain, std::move(start)};
}

Cohort::Cohort(const Timeline& timeline, Instant arrival, StateWindow ahead, double impatience)
    : timeline_(&timeline),
      arrival_(arrival),
      impatience_(impatience),
      period_(arrival.period),
      ahead_(std::move(ahead)) {
  take_free_servers();
}

double Cohort::next_edge() const {
  if (timeline_->is_last(period_)) return infinity;
  return timeline_->edges[period_ + 1] - timeline_->edges[arrival_.period] - arrival_.offset;
}

bool Cohort::is_over() const {
  return ahead_.mass.empty() ||
         (timeline_->is_last(period_) && queue().servers == 0 && impatience_ == 0);
}

BirthDeathEvolution Cohort::line() const {
  const auto chain = [&own = queue()](std::size_t n) {
    return BirthDeathRates{0, own.leaving_rate(n)};
  };
  return {chain, ahead_, BirthDeathEvolution::Exits{queue().servers, impatience_}};
}

void Cohort::take_free_servers() {
  served_ += ahead_.between(0, queue().servers).total();
  ahead_ = ahead_.between(queue().servers, no_bound);
  ahead_.trim_ends(0);
}

void Cohort::wait_until(double age) {
  if (age <= age_) return;
  const double time = age - std::exchange(age_, age);
  if (is_over()) {
    if (!ahead_.mass.empty()) waited_ += time * waiting();
    return;
  }
  BirthDeathEvolution evolution = line();
  StateWindow occupancy;
  evolution.advance(time, &occupancy);
  ahead_ = evolution.state();
  served_ += queue().full_rate() * occupancy.at(queue().servers);
  waited_ += occupancy.total();
}

void Cohort::advance(double age) {
  // A wait that reaches an edge but for the rounding of the times does reach it.
  const auto rounding = [&] {
    return 2 * epsilon *
           (std::abs(timeline_->edges[period_ + 1]) + std::abs(timeline_->edges[arrival_.period]));
  };
  while (!timeline_->is_last(period_) && !is_over() && next_edge() <= age + rounding()) {
    wait_until(next_edge());
    if (is_over()) break;
    ++period_;
    take_free_servers();
  }
  wait_until(age);
}

}  // namespace qcore::detail::mmc
