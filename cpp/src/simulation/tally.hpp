#pragma once

// What a run keeps of its customers and of its time.

#include <cstdint>
#include <span>

#include "markov/birth_death.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail::simulation {

/// The times that share their exponent and the first ten bits of their mantissa, and so lie within
/// a relative 1e-3 of one another.
struct Bin {
  static constexpr int dropped_bits = 42;

  std::uint32_t index;
  std::uint32_t count;
  double total;
};

/// The same for a whole run, whose counts may not fit 32 bits.
struct PooledBin {
  std::uint32_t index;
  double count;
  double total;
};

/// Times, as a log-linear histogram. One of a log keeps them all.
class TimeTally {
 public:
  void add(double time) {
    recent_.push_back(time);
    if (recent_.size() >= longest_) fold();
  }
  void add(std::span<const double> times) {
    recent_.insert(recent_.end(), times.begin(), times.end());
    if (recent_.size() >= longest_) fold();
  }
  void keep_all() { longest_ = no_bound; }
  /// Call it after the last time, and before any result.
  void finish();

  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double total() const { return total_; }
  [[nodiscard]] double zeros() const { return zeros_; }
  [[nodiscard]] const Vector& kept() const { return recent_; }

  /// The histogram of all their times together, ascending.
  [[nodiscard]] static std::vector<PooledBin> pooled(std::span<const TimeTally* const> tallies);

 private:
  void fold();

  /// A fold passes over all the bins, which then costs little beside these many times.
  std::size_t longest_ = 1 << 15;
  Vector recent_;
  std::vector<Bin> bins_;
  double count_ = 0;
  double total_ = 0;
  double zeros_ = 0;
};

/// The time that each number was present, and waiting.
struct Occupancy {
  StateWindow present;
  StateWindow waiting;
};

/// One class at one place.
struct Tally {
  TimeTally served;     ///< the waits of those who were served
  TimeTally abandoned;  ///< and of those who gave up
  TimeTally sojourns;   ///< of those who were served
  double blocked = 0;
  double successes = 0;  ///< customers with an attempt that was served in time
  double failures = 0;
  double completed = 0;  ///< services that ended within the window's own time
  double work = 0;       ///< in those services
  Occupancy occupancy;   ///< if there are other classes
};

/// One station, or a whole network, during some stretches of time.
struct Window {
  explicit Window(std::size_t class_count) : classes(class_count) {}

  template <class Function>
  void for_each_time(const Function& function) {
    for (Tally& one : classes) {
      for (TimeTally* times : {&one.served, &one.abandoned, &one.sojourns}) (times->*function)();
    }
  }

  double length = 0;
  // Integrals over that time, of the servers.
  double busy = 0;
  double on_duty = 0;
  double paid = 0;  ///< on duty or starting
  Occupancy occupancy;
  std::vector<Tally> classes;
};

/// The integral over time of a number that changes in steps.
class Area {
 public:
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double until(double now) const { return total_ + value_ * (now - since_); }
  void set(double now, double value) {
    total_ = until(now);
    since_ = now;
    value_ = value;
  }
  /// The integral since the last time that it was taken.
  double take(double now) {
    set(now, value_);
    return std::exchange(total_, 0);
  }

 private:
  double value_ = 0;
  double since_ = 0;
  double total_ = 0;
};

/// A number of customers, with the time that it has spent at each value.
class Level {
 public:
  [[nodiscard]] std::size_t count() const { return count_; }
  /// Its integral since the run began.
  [[nodiscard]] double area(double now) const {
    return area_ + static_cast<double>(count_) * (now - since_);
  }

  void rise(double now) {
    pass(now);
    if (++count_ == times_.size()) times_.resize(2 * count_);
  }
  void fall(double now) {
    pass(now);
    --count_;
  }
  /// Moves the times so far into `window`.
  void take(double now, StateWindow& window);

 private:
  void pass(double now) {
    const double elapsed = now - std::exchange(since_, now);
    times_[count_] += elapsed;
    area_ += elapsed * static_cast<double>(static_cast<std::int64_t>(count_));
  }

  std::size_t count_ = 0;
  double since_ = 0;
  double area_ = 0;
  Vector times_ = Vector(16);
};

/// The numbers present and waiting at one place, in all and by class.
class Census {
 public:
  explicit Census(std::size_t classes) : by_class_(classes > 1 ? classes : 0) {}

  [[nodiscard]] const Level& present() const { return all_.present; }

  void enter(std::size_t kind, double now) { change<&Levels::present, &Level::rise>(kind, now); }
  void leave(std::size_t kind, double now) { change<&Levels::present, &Level::fall>(kind, now); }
  void queue(std::size_t kind, double now) { change<&Levels::waiting, &Level::rise>(kind, now); }
  void unqueue(std::size_t kind, double now) { change<&Levels::waiting, &Level::fall>(kind, now); }

  void take(double now, Window& window);

 private:
  struct Levels {
    Level present;
    Level waiting;
  };

  template <Level Levels::* level, void (Level::*step)(double)>
  void change(std::size_t kind, double now) {
    (all_.*level.*step)(now);
    if (!by_class_.empty()) (by_class_[kind].*level.*step)(now);
  }

  Levels all_;
  std::vector<Levels> by_class_;
};

}  // namespace qcore::detail::simulation
