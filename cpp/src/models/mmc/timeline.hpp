#pragma once

#include <vector>

#include "markov/birth_death_evolution.hpp"
#include "models/mmc/queue.hpp"
#include "qcore/mmc.hpp"

namespace qcore::detail::mmc {

/// A time, as a period and how far into it. Edges may be too large to add a wait to.
struct Instant {
  std::size_t period;
  double offset;
};

/// A queue as a sequence of periods in which nothing changes. The last one holds on.
struct Timeline {
  /// Checks the parameters. With no schedule there is one period, from time 0.
  explicit Timeline(const MMcParameters& parameters);

  Patience patience;
  Vector edges;
  std::vector<Queue> periods;
  /// The periods before closing time. The last one's staff stay through the rest.
  std::size_t open = 0;

  /// The same day with every arrival rate times a factor.
  [[nodiscard]] Timeline scaled(double factor) const;
  void set_servers(std::size_t period, std::size_t servers);
  /// Closes the last periods, if they have no arrivals and `may_close` them.
  void close(const std::function<bool(const Queue&)>& may_close);

  [[nodiscard]] bool is_last(std::size_t period) const { return period + 1 == periods.size(); }
  [[nodiscard]] double length(std::size_t period) const {
    return edges[period + 1] - edges[period];
  }
  /// Refuses a time before the first edge.
  [[nodiscard]] Instant instant_at(double t) const;
};

/// Those of all the schedules, ascending.
[[nodiscard]] Vector edges_of(const MMcParameters& parameters);

/// The number present in a period, from this law at its start.
[[nodiscard]] BirthDeathEvolution number_present(const Queue& queue, StateWindow start);

/// Reports the error of a result that is conditional on an event of this chance.
inline void report_rare_condition(double chance, const char* cause) {
  // The masses that are dropped over a stride's jumps add up to about a thousand floors.
  report_absolute_error(1000 * BirthDeathEvolution::floor / chance, inversion_tolerance, cause);
}

/// Customers who arrive together, followed until their service first starts.
///
/// Those who come later cannot pass them, and whoever loses a server returns ahead of them. So the
/// number ahead only falls, and service starts once it is below the number of servers.
class Cohort {
 public:
  /// `ahead` weighs them by the number that they find. They give up at the rate `impatience`.
  /// The timeline must outlive the cohort.
  Cohort(const Timeline& timeline, Instant arrival, StateWindow ahead, double impatience);

  /// Goes on until they have waited this long, which may be for ever.
  void advance(double age);

  [[nodiscard]] double age() const { return age_; }
  [[nodiscard]] std::size_t period() const { return period_; }
  /// The age at which the staff may next change.
  [[nodiscard]] double next_edge() const;
  /// Whether nobody is left, or nobody who is left will ever leave the line.
  [[nodiscard]] bool is_over() const;
  /// About the greatest rate of events for those still waiting.
  [[nodiscard]] double jump_rate() const { return line().jump_rate(); }

  [[nodiscard]] double waiting() const { return ahead_.total(); }
  [[nodiscard]] double served() const { return served_; }
  [[nodiscard]] double serving_rate() const {
    return queue().full_rate() * ahead_.at(queue().servers);
  }
  /// The time that they have spent waiting, in all.
  [[nodiscard]] double waited() const { return waited_; }

 private:
  [[nodiscard]] const Queue& queue() const { return timeline_->periods[period_]; }
  [[nodiscard]] BirthDeathEvolution line() const;
  void take_free_servers();
  void wait_until(double age);

  const Timeline* timeline_;
  Instant arrival_;
  double impatience_;
  std::size_t period_;
  double age_ = 0;
  StateWindow ahead_;
  double served_ = 0;
  double waited_ = 0;
};

}  // namespace qcore::detail::mmc
