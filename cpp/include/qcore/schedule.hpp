#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "qcore/whole.hpp"

namespace qcore {

/// A quantity that changes in steps: `values[i]` holds from `edges[i]` up to `edges[i + 1]`, and
/// the last value holds on. It is immutable, and cheap to copy.
class Schedule {
 public:
  Schedule(std::vector<double> edges, std::vector<double> values);

  [[nodiscard]] const std::vector<double>& edges() const { return steps_->edges; }
  [[nodiscard]] const std::vector<double>& values() const { return steps_->values; }
  /// The value at a time, which may not precede the first edge.
  [[nodiscard]] double at(double t) const;

 private:
  struct Steps {
    std::vector<double> edges;
    std::vector<double> values;
  };

  std::shared_ptr<const Steps> steps_;
};

/// A parameter that is a number or a `Schedule`.
class Scheduled {
 public:
  template <std::convertible_to<Whole> T>
  Scheduled(T value) : constant_(Whole(value).value()) {}
  Scheduled(Schedule schedule) : schedule_(std::move(schedule)) {}

  [[nodiscard]] const std::optional<Schedule>& schedule() const { return schedule_; }
  [[nodiscard]] double at(double t) const { return schedule_ ? schedule_->at(t) : constant_; }

 private:
  double constant_ = 0;
  std::optional<Schedule> schedule_;
};

}  // namespace qcore
