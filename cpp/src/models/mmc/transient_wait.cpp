// The wait of a customer who arrives at a given time. It has an atom wherever the staff grows, and
// one at infinity if the last period has no servers and the customer never gives up.

#include <algorithm>
#include <cmath>

#include "models/mmc/trajectory.hpp"
#include "models/mmc/waits.hpp"
#include "variables/integrated_time.hpp"

namespace qcore::detail::mmc {
namespace {

class TransientWait final : public IntegratedTime {
 public:
  TransientWait(std::shared_ptr<const Trajectory> trajectory, Instant arrival, WaitOf whom)
      : trajectory_(std::move(trajectory)),
        arrival_(arrival),
        whom_(whom),
        impatience_(whom == WaitOf::offered ? 0 : trajectory_->timeline().patience.rate) {
    if (whom == WaitOf::abandoned && impatience_ == 0) refuse_nobody(whom);
  }

  Extended moment(std::size_t order) const override {
    if (!is_conditional() && stages().back().waiting() > 0) return infinity;
    if (!is_conditional() && order == 1) return stages().back().waited();
    return IntegratedTime::moment(order);
  }

  double probability(double x, Side side) const override {
    const Cohort cohort = at(x);
    if (side == Side::lower) return ended(cohort) / whole();
    return is_conditional() ? (whole() - ended(cohort)) / whole() : cohort.waiting();
  }

  double density(double x) const override {
    const Cohort cohort = at(x);
    return count(cohort.serving_rate(), impatience_ * cohort.waiting()) / whole();
  }

  Transform transform(Complex s) const override {
    Transform all = IntegratedTime::transform(s);
    if (is_conditional() || s == 0.0) return all;
    const Complex never = stages().back().waiting() * std::exp(-s * stages().back().age());
    return {all.value - never, all.complement + never};
  }

  /// An atom at a change of staff is met exactly, not within the rounding that reaches it.
  double quantile(double p, Side side) const override {
    const double found = TimeLaw::quantile(p, side);
    return found > 0 && found < infinity ? std::max(found, at(found).age()) : found;
  }

 private:
  bool is_conditional() const { return whom_ == WaitOf::served || whom_ == WaitOf::abandoned; }

  double count(double served, double abandoned) const {
    return (whom_ == WaitOf::abandoned ? 0 : served) + (whom_ == WaitOf::served ? 0 : abandoned);
  }

  /// The share of the accepted whose wait has ended in the way that is meant.
  double ended(const Cohort& cohort) const {
    return count(cohort.served(), impatience_ > 0 ? impatience_ * cohort.waited() : 0);
  }

  double whole() const {
    if (!is_conditional()) return 1;
    const double share = ended(stages().back());
    if (share == 0) refuse_nobody(whom_);
    report_rare_condition(share, "too few customers are of that kind to give their wait");
    return share;
  }

  /// The cohort at each breakpoint, until it is over.
  const std::vector<Cohort>& stages() const {
    return stages_.get([&] {
      std::vector<Cohort> made{
          {trajectory_->timeline(), arrival_, trajectory_->seen_at(arrival_), impatience_}};
      // After k events the wait's density is a mixture of Erlang's with a spread of sqrt(k) events.
      for (double events = 0; !made.back().is_over();) {
        Cohort next = made.back();
        const double step = std::max(10.0, 3 * std::sqrt(events));
        const double age = std::min(next.age() + step / next.jump_rate(), next.next_edge());
        events = age == next.next_edge() ? 0 : events + step;
        next.advance(std::max(age, std::nextafter(next.age(), infinity)));
        made.push_back(std::move(next));
      }
      return made;
    });
  }

  Cohort at(double x) const {
    Cohort cohort = std::ranges::upper_bound(stages(), x, {}, &Cohort::age)[-1];
    cohort.advance(x);
    return cohort;
  }

  Vector breakpoints() const override {
    Vector ages;
    for (const Cohort& cohort : stages()) ages.push_back(cohort.age());
    return ages;
  }

  std::shared_ptr<const Trajectory> trajectory_;
  Instant arrival_;
  WaitOf whom_;
  double impatience_;
  Lazy<std::vector<Cohort>> stages_;
};

}  // namespace

Time wait_at(std::shared_ptr<const Trajectory> trajectory, Instant arrival, WaitOf whom) {
  return make<Time, TransientWait>(std::move(trajectory), arrival, whom);
}

}  // namespace qcore::detail::mmc
