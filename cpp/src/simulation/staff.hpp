#pragma once

#include <deque>

#include "qcore/station.hpp"
#include "simulation/tally.hpp"

namespace qcore::detail::simulation {

/// The run's time, against the clock of the user's schedules and the unit of the station's times.
struct Clock {
  double origin = 0;  ///< the user's time at the run's zero, in ticks
  double ticks_per_unit = 1;

  [[nodiscard]] double length(double time) const;
  [[nodiscard]] double instant(double time) const { return length(time) - origin; }
};

/// A constant, or the values of a `Schedule` one after another.
class Steps {
 public:
  /// From `closing` on, the value stays as it is.
  Steps(const Scheduled& given, const Clock& clock, double closing = infinity);

  [[nodiscard]] std::size_t value() const { return values_[index_]; }
  [[nodiscard]] double next_change() const { return ends_[index_]; }
  void move_to(double now) {
    while (ends_[index_] <= now) ++index_;
  }
  void rewind() { index_ = 0; }

 private:
  Vector ends_;
  std::vector<std::size_t> values_;
  std::size_t index_ = 0;
};

/// How many servers are on duty, and how many are starting.
class Staff {
 public:
  Staff(const Servers& servers, const Clock& clock, double closing);

  [[nodiscard]] std::size_t on_duty() const { return on_duty_; }
  [[nodiscard]] std::size_t paid() const { return on_duty_ + starting_; }
  [[nodiscard]] double next_change() const;

  /// `present` is the number at the station, which an autoscaler watches.
  void start(double now, const Level& present);
  void change(double now, const Level& present);

 private:
  struct Starting {
    double ready;
    std::size_t count;
  };

  [[nodiscard]] double next_decision() const;
  void scale(double now, const Level& present);

  Steps steps_;
  std::optional<Autoscaler> autoscaler_;  ///< with its times in ticks
  std::size_t on_duty_ = 0;
  std::size_t starting_ = 0;
  std::deque<Starting> setups_;
  double first_ = 0;
  double decisions_ = 0;
  double area_ = 0;  ///< of the number present, at the last decision
};

}  // namespace qcore::detail::simulation
