#include "models/mg1/busy/busy_period.hpp"

#include "distributions/lattice.hpp"
#include "models/mg1/busy/least_served.hpp"
#include "models/mg1/busy/visit.hpp"
#include "variables/inverted_time.hpp"
#include "variables/lattice_time.hpp"

namespace qcore::detail {
namespace {

class BusyPeriod final : public InvertedTime {
 public:
  BusyPeriod(const Queue& queue, const VisitStart& start)
      : visit_(queue, start, Clock::time), least_(least_served(queue, start)) {}

  Extended moment(std::size_t order) const override { return visit_.moment(order); }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    return visit_.moment(order, highest);
  }
  double tail_index() const override { return visit_.tail_index(); }
  Transform transform(Complex s) const override { return visit_.transform(s); }

  Regularity regularity() const override {
    Regularity own = visit_.regularity();
    own.is_step_function = is_discrete(*visit_.queue().service) && is_discrete(opening());
    return own;
  }

  Extended central_moment(std::size_t order) const override {
    const std::optional<VisitStart> one = visit_.single_passage();
    if (!one) return InvertedTime::central_moment(order);
    return central_moment_of_sum(BusyPeriod(visit_.queue(), *one), visit_.start().customers, order);
  }

  Support support() const override {
    const auto periods = static_cast<double>(std::max<std::size_t>(least_, 1));
    return {periods * opening().support().low, infinity};
  }

  double atom() const override {
    const double instant = opening().probability_anywhere(0, Side::lower);
    if (visit_.start().delay || instant == 0) return instant;
    // Every customer present at the start must take no time.
    const double needed = std::min(1 + 745 / -std::log(instant), static_cast<double>(max_table));
    const std::size_t size =
        std::min(visit_.queue().capacity, static_cast<std::size_t>(needed) + 1);
    const Counts<double> start = visit_.start_counts(size);
    return polynomial_at(start.head, instant) + start.beyond * power(instant, size);
  }

 private:
  /// The visit's first period: its delay, or else a service.
  const InputLaw& opening() const {
    return visit_.start().delay ? *visit_.start().delay : *visit_.queue().service;
  }

  /// The visit may be its first period alone, with no arrival. That is its roughest part, and is
  /// taken out if the period has any edge.
  struct Opening {
    double weight = 0;
    double atom = 0;
    double mass = 0;  ///< E[exp(-rate T)]
  };

  const Opening& alone() const {
    return alone_.get([&]() -> Opening {
      if (opening().edges().empty()) return {};
      return {visit_.start().delay ? 1 : term_at(visit_.start_counts(2).head, 1),
              opening().probability_anywhere(0, Side::lower),
              opening().transform(visit_.queue().rate).value.real()};
    });
  }

  Transform remainder(Complex s) const override {
    Transform rest = InvertedTime::remainder(s);
    if (alone().weight == 0) return rest;
    const double rate = visit_.queue().rate;
    const Transform damped = opening().transform(s + rate);
    rest.value -= alone().weight * (damped.value - alone().atom);
    rest.complement -= alone().weight * (alone().mass - damped.value);
    return rest;
  }

  double known_probability(double x, Side side) const override {
    if (alone().weight == 0) return 0;
    const double below = opening().damped_cdf(visit_.queue().rate, x);
    return alone().weight * (side == Side::lower ? below - alone().atom : alone().mass - below);
  }

  double known_density(double x) const override {
    if (alone().weight == 0) return 0;
    return alone().weight * std::exp(-visit_.queue().rate * x) * opening().density_anywhere(x);
  }

  /// The mean may be astronomical, or infinite, though most visits are short.
  double typical_value() const override {
    const double median = opening().quantile(0.5, Side::lower);
    const double scale = median > 0 ? median : std::min(opening().mean(), 1e300);
    return scale * static_cast<double>(std::max<std::size_t>(visit_.start().customers, 1));
  }

  Visit visit_;
  std::size_t least_;
  Lazy<Opening> alone_;
};

}  // namespace

Time busy_period(const Queue& queue, const VisitStart& start) {
  const std::optional<double> constant = queue.service->constant();
  if (start.delay) {
    return constant == 0.0 ? Access::wrap<Time>(start.delay) : make<Time, BusyPeriod>(queue, start);
  }
  const bool one_service = queue.capacity == 1 ||
                           (queue.rate == 0 && (start.customers == 1 ||
                                                (start.is_typical() && queue.batch->is_single())));
  if (constant == 0.0 || one_service) return Access::wrap<Time>(queue.service);
  if (constant) return lattice_time(served_per_visit(queue, start), *constant);
  return make<Time, BusyPeriod>(queue, start);
}

}  // namespace qcore::detail
