#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "qcore/classes.hpp"
#include "qcore/schedule.hpp"

namespace qcore {

enum class Discipline {
  fcfs,
  priority,    ///< by class
  preemptive,  ///< by class, and a higher one interrupts a service, which later resumes
  sjf,         ///< the shortest first
  srpt,        ///< the least work left, with preemption
  ps,          ///< all n present advance at min(1, servers / n)
};

/// How customers are sent to servers that each have their own line.
enum class Balancer {
  random,
  round_robin,
  least_loaded,  ///< the fewest present
  power_of_two,  ///< the less loaded of two different servers
};

/// At the end of each `interval` it wants the mean number present over `target`, rounded up.
struct Autoscaler {
  double target;
  double interval;
  double setup = 0;  ///< until a new server comes on duty
  Whole minimum = 1;
  Whole maximum = unbounded;
};

/// A constant time, or a law.
class Delay {
 public:
  template <class T>
    requires std::is_arithmetic_v<T>
  Delay(T time) : value_(static_cast<double>(time)) {}
  Delay(const Distribution& law) : value_(law) {}

  [[nodiscard]] const std::variant<double, Distribution>& value() const { return value_; }

 private:
  std::variant<double, Distribution> value_;
};

/// A customer who is blocked or gives up comes again, with the same service time.
struct Retries {
  Whole attempts = unbounded;  ///< in all
  Delay delay = 0;
  double probability = 1;
  /// So does one whose attempt has not finished by then. That attempt is still served.
  std::optional<double> timeout{};
};

/// A number, `unbounded`, a `Schedule` or an `Autoscaler`.
class Servers {
 public:
  template <std::convertible_to<Whole> T>
  Servers(T count) : value_(Whole(count).value()) {}
  Servers(Schedule schedule) : value_(std::move(schedule)) {}
  Servers(Autoscaler autoscaler) : value_(autoscaler) {}

  /// Each is null unless the servers are of that kind.
  [[nodiscard]] const double* count() const { return std::get_if<double>(&value_); }
  [[nodiscard]] const Schedule* schedule() const { return std::get_if<Schedule>(&value_); }
  [[nodiscard]] const Autoscaler* autoscaler() const { return std::get_if<Autoscaler>(&value_); }

 private:
  std::variant<double, Schedule, Autoscaler> value_;
};

struct StationParameters {
  ByClass<ServiceTimes> service{};  ///< with none, a log's own durations
  Servers servers = 1;
  Scheduled capacity = unbounded;  ///< of the whole station, with those in service
  ByClass<Distribution> patience{};
  Discipline discipline = Discipline::fcfs;
  std::optional<Balancer> balancer{};
  /// A server runs up to this many at once. With n running, each advances at `speeds[n - 1]`.
  std::vector<double> speeds{};
  /// A free server takes up to `max_batch` at once. It starts when `min_batch` are waiting, or once
  /// it has been free, with somebody waiting, for `batch_timeout`.
  Whole max_batch = 1;
  Whole min_batch = 1;
  std::optional<double> batch_timeout{};
  std::optional<Retries> retries{};
};

/// Servers and their rules, for `simulate`, `replay` and `Network`. It is immutable.
///
/// `speeds`, batches, preemption and `Discipline::ps` exclude one another.
class Station {
 public:
  explicit Station(StationParameters parameters);

  [[nodiscard]] const StationParameters& parameters() const { return *parameters_; }

 private:
  std::shared_ptr<const StationParameters> parameters_;
};

}  // namespace qcore
