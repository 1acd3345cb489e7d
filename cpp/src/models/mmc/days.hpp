#pragma once

#include "models/mmc/busyness.hpp"
#include "models/mmc/trajectory.hpp"

namespace qcore::detail::mmc {

/// The queue at any time, over days that differ in busyness. Results keep it alive.
class Days : public std::enable_shared_from_this<Days> {
 public:
  Days(std::shared_ptr<const Timeline> timeline, std::shared_ptr<const Busyness> busyness,
       std::size_t initial)
      : timeline_(std::move(timeline)), busyness_(std::move(busyness)), initial_(initial) {}

  [[nodiscard]] std::size_t initial() const { return initial_; }

  [[nodiscard]] Count number_in_system(double t) const { return counted(t, false); }
  [[nodiscard]] Count number_waiting(double t) const { return counted(t, true); }
  [[nodiscard]] double delay_probability(double t) const;
  [[nodiscard]] double service_level(double within, double t) const;
  [[nodiscard]] Time waiting_time(double t, WaitOf whom) const;

 private:
  struct Day {
    Factor factor;
    std::shared_ptr<const Trajectory> path;
  };

  [[nodiscard]] const std::vector<Day>& days(std::size_t level) const;
  [[nodiscard]] bool are_alike() const { return days(0).size() == 1; }
  [[nodiscard]] Count counted(double t, bool waiting) const;
  /// Each day's share of the customers of that kind who arrive at t.
  [[nodiscard]] Vector shares(std::size_t level, double t, WaitOf whom) const;

  std::shared_ptr<const Timeline> timeline_;
  std::shared_ptr<const Busyness> busyness_;
  std::size_t initial_;
  Cache<std::size_t, std::vector<Day>> days_;
};

[[nodiscard]] std::shared_ptr<const Days> days_of(const MMc& model, Whole initial);

/// A summary for each period, over the days, and the level of the rule that settled them.
[[nodiscard]] std::pair<std::vector<Summary>, std::size_t> summaries_over_days(
    const Timeline& timeline, const Busyness& busyness, std::size_t initial,
    std::optional<double> within, const std::function<void(double)>& progress);

}  // namespace qcore::detail::mmc
