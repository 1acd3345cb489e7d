#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "models/mmc/timeline.hpp"

namespace qcore::detail::mmc {

/// The queue at any time, from a number present at its start. Results keep it alive.
class Trajectory : public std::enable_shared_from_this<Trajectory> {
 public:
  Trajectory(std::shared_ptr<const Timeline> timeline, std::size_t initial)
      : timeline_(std::move(timeline)), initial_(initial) {}

  [[nodiscard]] const Timeline& timeline() const { return *timeline_; }

  [[nodiscard]] Count number_in_system(double t) const;
  [[nodiscard]] Count number_waiting(double t) const;
  [[nodiscard]] double delay_probability(double t) const;
  [[nodiscard]] double service_level(double within, double t) const;
  [[nodiscard]] Time waiting_time(double t, WaitOf whom) const;

  [[nodiscard]] StateWindow present_at(Instant instant) const;
  /// The law of the number that a customer finds, given that there is room.
  [[nodiscard]] StateWindow seen_at(Instant instant) const;

 private:
  /// The start of a stride. Its bits do not depend on which earlier ones were kept.
  struct Checkpoint {
    std::size_t period;
    BirthDeathEvolution evolution;
  };

  [[nodiscard]] Count excess_at(Instant instant, std::size_t level) const;
  [[nodiscard]] Checkpoint latest_before(Instant instant) const;
  void keep(const Checkpoint& checkpoint) const;

  std::shared_ptr<const Timeline> timeline_;
  std::size_t initial_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<std::size_t, double>, BirthDeathEvolution> checkpoints_;
};

/// The wait of a customer who arrives at that instant.
[[nodiscard]] Time wait_at(std::shared_ptr<const Trajectory> trajectory, Instant arrival,
                           WaitOf whom);

}  // namespace qcore::detail::mmc
