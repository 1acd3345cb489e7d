// The time-average number of customers.

#include "models/mg1/busy/least_served.hpp"
#include "models/mg1/limited/limited.hpp"
#include "models/mg1/limited/steady_state.hpp"
#include "models/mg1/steady/occupancy.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::limited {
namespace {

constexpr const char* cancelling_moment = "it arises as a high moment cancels under a large limit";
/// The error of a tail that is found as the whole less a table: what is promised with a limit.
constexpr double rest_error = 1e-14;

/// The tail that a table leaves, if it falls on as it does over the last half.
double geometric_rest(std::span<const double> terms) {
  const std::size_t quarter = terms.size() / 4;
  const double last = sum(terms.last(quarter));
  const double before = sum(terms.last(2 * quarter).first(quarter));
  return last < before ? last * last / (before - last) : last;
}

/// A count plus a constant. The support may start lower, among values of a vanishing probability.
class RaisedCount final : public CountLaw {
 public:
  RaisedCount(std::shared_ptr<const CountLaw> law, std::size_t base, Support support)
      : law_(std::move(law)), base_(static_cast<double>(base)), support_(support) {}

  Extended moment(std::size_t order) const override {
    return shifted_moment([&](std::size_t k) { return law_->moment(k); }, base_, order).value;
  }
  Extended central_moment(std::size_t order) const override { return law_->central_moment(order); }
  double tail_index() const override { return law_->tail_index(); }
  Support support() const override { return support_; }
  double mass(double n) const override { return n < base_ ? 0 : law_->mass(n - base_); }
  double probability(double x, Side side) const override {
    return x < base_ ? (side == Side::upper ? 1 : 0) : law_->probability(x - base_, side);
  }
  Complex generating_function(Complex z) const override {
    return power(z, static_cast<std::size_t>(base_)) * law_->generating_function(z);
  }

 private:
  std::shared_ptr<const CountLaw> law_;
  double base_;
  Support support_;
};

class BoundedNumber final : public FiniteCount {
 public:
  BoundedNumber(Queue queue, Counted counted) : queue_(std::move(queue)), counted_(counted) {}

 private:
  CountTable tabulate() const override {
    report_truncation(fine_error);
    const Vector found = bounded_vacation_ends(queue_, fine_floor);
    return {occupation(queue_, found, queue_.capacity, fine_floor, counted_).time_in_state, 0};
  }

  Queue queue_;
  Counted counted_;
};

/// Without the base.
class UnboundedNumber final : public TabulatedCount {
 public:
  UnboundedNumber(Queue queue, Counted counted)
      : whole_(std::move(queue)), queue_(reduce(whole_).queue), counted_(counted) {}

  double tail_index() const override { return queue_.tail_index() - 1; }

  Extended moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    return moments_.get(order, [&] {
      const BoundedSeries starts = vacation_starts(queue_, ends(coarse_floor).low(), order);
      Extended value = moment_from(starts.value, order);
      // The map to the moment is linear and positive, and it keeps the first term's scale.
      const double magnified = 1 / epsilon;
      const Extended bound =
          moment_from((starts.error * magnified).with_constant(starts.value[0]), order);
      double error = (bound / abs(value)).value() / magnified;
      if (!(error < recursion_tolerance / 10)) improve_by_table(order, value, error);
      report_relative_error(error, recursion_tolerance, cancelling_moment);
      return value;
    });
  }

  Complex generating_function(Complex z) const override {
    if (z == 1.0) return 1;
    const UnboundedEnds& fine = ends(fine_floor);
    const double terms = fine.all() ? 0 : std::log(negligible) / std::log(std::abs(z));
    if (fine.all() || (std::abs(z) < 1 && terms < static_cast<double>(fine.long_size()))) {
      return table_for(terms).generating_function(z);
    }
    // Fuhrmann and Cooper's decomposition, as for exhaustive service.
    const CycleTransforms at = cycle_transforms(queue_, {z, 1.0 - z});
    const double near_root = std::abs(at.cycle.complement);
    if (std::abs(1.0 - z) * static_cast<double>(queue_.limit) > 1) {
      const double idle = fine.low().visits / (fine.low().visits + fine.low().skipped);
      report_relative_error(4 * epsilon * idle / near_root, recursion_tolerance,
                            "the generating function is 0 / 0 at a characteristic root");
    }
    const Complex waiting = vacation_starts(queue_, fine.low(), z, at) * queue_.rate *
                            at.vacation.complement /
                            (-z * at.step.complement * queue_.customer_rate() * fine.total_time());
    return counted_ == Counted::waiting ? waiting : waiting * at.service.value;
  }

 private:
  const UnboundedEnds& ends(double floor) const {
    return *ends_.get(floor, [&] { return std::make_unique<UnboundedEnds>(whole_, floor); });
  }

  Extended moment_from(const Series& starts, std::size_t order) const {
    const Series idle = starts * time_in_state_series(queue_, *queue_.vacation, order);
    return power_moments(number_series(queue_, idle, counted_), order)[order] * factorial(order);
  }

  /// Sums over a table cancel nothing, but miss its tail. The last quarter stands for that.
  void improve_by_table(std::size_t order, Extended& value, double& error) const {
    const UnboundedEnds& fine = ends(fine_floor);
    const std::size_t size = fine.all() ? no_bound : fine.long_size();
    Idle idle{follow_visits(queue_, fine.all() ? *fine.all() : fine.found(size),
                            size + queue_.limit + 1, fine_floor, [](auto) {})};
    if (!fine.all()) idle.vacations.resize(size);
    const Extended whole = moment_from(about_one(idle.vacations, order), order);
    idle.vacations.resize(idle.vacations.size() - idle.vacations.size() / 4);
    const Extended part = moment_from(about_one(idle.vacations, order), order);
    const double missed = (abs(whole - part) / whole).value();
    if (missed >= error) return;
    value = whole;
    error = missed;
  }

  CountTable tabulate(std::size_t size) const override {
    report_truncation(ends(fine_floor).all() ? fine_error : rest_error);
    const UnboundedEnds& fine = ends(fine_floor);
    if (fine.all())
      return {occupation(queue_, *fine.all(), no_bound, fine_floor, counted_).time_in_state, 0};
    // What is lumped at the top comes down by L at most.
    const std::size_t top = size + queue_.limit + 1;
    Vector time_in_state =
        occupation(queue_, fine.found(size + 1), top, fine_floor, counted_).time_in_state;
    time_in_state.resize(size);
    const double total = fine.total_time();
    const double rest = total - sum(time_in_state);
    const double extrapolated = geometric_rest(time_in_state);
    const double beyond =
        std::abs(rest - extrapolated) > rest_error * total && rest > 0 ? rest : extrapolated;
    return {std::move(time_in_state), beyond};
  }

  Queue whole_;
  Queue queue_;
  Counted counted_;
  Cache<double, std::unique_ptr<UnboundedEnds>> ends_;
  Cache<std::size_t, Extended> moments_;
};

}  // namespace

Count number(const Queue& queue, Counted counted) {
  const Reduced reduced = reduce(queue);
  const auto least = static_cast<double>(least_found(queue) - least_served(queue, {}));
  if (!queue.is_finite()) {
    return make<Count, RaisedCount>(std::make_shared<UnboundedNumber>(queue, counted), reduced.base,
                                    Support{least, infinity});
  }
  return make<Count, RaisedCount>(std::make_shared<BoundedNumber>(reduced.queue, counted),
                                  reduced.base,
                                  Support{least, static_cast<double>(queue.capacity)});
}

}  // namespace qcore::detail::limited
