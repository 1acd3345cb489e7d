#pragma once

#include <algorithm>

#include "runtime/limits.hpp"
#include "simulation/jobs.hpp"

namespace qcore::detail::simulation {

/// Jobs that all advance at one speed. A virtual clock counts the work that each has had, so a
/// change of speed touches none of them.
class SharedServer {
 public:
  [[nodiscard]] double next_departure() const {
    if (ends_.empty() || speed_ == 0) return infinity;
    return since_ + std::max(ends_.front().key - clock_, 0.0) / speed_;
  }

  void set_speed(double now, double speed) {
    advance(now);
    speed_ = speed;
  }

  void add(double now, const Job& job, Index id) {
    advance(now);
    if (ends_.empty()) clock_ = 0;  // which keeps its digits
    ends_.push_back({clock_ + job.work, job.order, id});
    std::ranges::push_heap(ends_, is_later);
  }

  /// At the time of the next departure.
  Index remove(double now) {
    std::ranges::pop_heap(ends_, is_later);
    const Rank done = ends_.back();
    ends_.pop_back();
    clock_ = std::max(clock_, done.key);
    since_ = now;
    return done.index;
  }

 private:
  static constexpr auto is_later = [](const Rank& a, const Rank& b) { return b < a; };

  void advance(double now) { clock_ += speed_ * (now - std::exchange(since_, now)); }

  std::vector<Rank> ends_;  ///< a heap of the clock's values at which the jobs are done
  double clock_ = 0;
  double since_ = 0;
  double speed_ = 0;
};

}  // namespace qcore::detail::simulation
