#pragma once

#include "arrivals/map_events.hpp"
#include "qcore/simulation.hpp"
#include "simulation/random.hpp"

namespace qcore::detail::simulation {

/// The arrivals of one class.
class Source {
 public:
  /// The traffic must outlive it.
  Source(const Traffic& traffic, Seed seed)
      : rates_(std::get_if<Schedule>(&traffic.value())),
        gaps_(law_of_gaps(traffic), seed[Purpose::gaps]),
        uniform_(seed[Purpose::phases]) {
    if (const double* rate = std::get_if<double>(&traffic.value())) mean_ = 1 / *rate;
    if (const MAP* map = std::get_if<MAP>(&traffic.value()))
      events_.emplace(MarkovArrivals::of(*map));
  }

  /// Of the next arrival. There is none from the `end` on.
  [[nodiscard]] double time() const { return time_; }

  void start(double now, double end) {
    time_ = now;
    end_ = end;
    state_ = events_ ? events_->first_state(uniform_()) : 0;
    advance();
  }

  void advance() {
    if (events_) {
      time_ = events_->next_arrival(time_, state_, gaps_, uniform_);
    } else if (rates_ != nullptr) {
      pass_periods(gaps_());
    } else {
      time_ += gaps_() * mean_;
    }
    if (time_ >= end_) time_ = infinity;
  }

  /// The next arrivals of a stream that has no end.
  void fill(std::span<double> times) {
    if (events_) {
      for (double& time : times) {
        time = time_;
        advance();
      }
      return;
    }
    gaps_.fill(times);
    double now = time_;
    for (double& time : times) time = std::exchange(now, now + time * mean_);
    time_ = now;
  }

 private:
  static Distribution law_of_gaps(const Traffic& traffic) {
    static const Exponential unit({.mean = 1});
    const auto* given = std::get_if<Distribution>(&traffic.value());
    return given != nullptr ? *given : unit;
  }

  /// Goes on until the integral of the rate has grown by `needed`. A day starts at time 0.
  void pass_periods(double needed) {
    const auto edge = [&](std::size_t k) { return rates_->edges()[k] - rates_->edges()[0]; };
    for (;; time_ = edge(++state_)) {
      const double rate = rates_->values()[state_];
      const bool is_last = state_ + 1 == rates_->values().size();
      const double expected = rate * (edge(state_ + 1) - time_);
      if (is_last || needed < expected) {
        time_ += needed / rate;
        return;
      }
      needed -= expected;
    }
  }

  const Schedule* rates_;
  std::optional<MapEvents> events_;
  Draws gaps_;  ///< or exponential numbers of mean 1
  Uniforms uniform_;
  double mean_ = 1;
  double time_ = infinity;
  double end_ = infinity;
  std::size_t state_ = 0;  ///< of a MAP, or the period of a schedule
};

}  // namespace qcore::detail::simulation
