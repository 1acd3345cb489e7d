// The services in one visit, and its length.

#include "distributions/lattice.hpp"
#include "models/mg1/busy/least_served.hpp"
#include "models/mg1/limited/discount.hpp"
#include "models/mg1/limited/limited.hpp"
#include "models/mg1/limited/steady_state.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/linalg/products.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"
#include "variables/lattice_time.hpp"

namespace qcore::detail::limited {
namespace {

/// A visit that starts with this many customers behaves as one that starts with more.
std::size_t crowd(const Queue& queue) { return std::min(queue.limit, queue.capacity); }

/// The law of the number with which a visit starts, up to `crowd`, if no delay comes first.
Vector first_number(const Queue& queue, const VisitStart& start) {
  const std::size_t top = crowd(queue);
  Vector law(top + 1);
  const Reduced reduced = start.is_typical() ? reduce(queue) : Reduced{queue};
  if (!start.is_typical() || reduced.queue.threshold >= top) {
    law[start.is_typical() ? top : std::min(start.customers, top)] = 1;
    return law;
  }
  if (queue.is_finite()) {
    const Vector found = bounded_vacation_ends(reduced.queue, fine_floor);
    for (std::size_t n = 0; n < found.size(); ++n) law[std::min(n, top)] += found[n];
  } else {
    const UnboundedEnds ends(queue, fine_floor);
    law = ends.low().found;
    law.push_back(ends.crowded());
  }
  std::fill_n(law.begin(), queue.threshold, 0);
  const double total = sum(law);
  for (double& term : law) term /= total;
  trim(law, fine_floor);
  return law;
}

/// At [l], the weight of the visits that end after l services. `present` weighs the numbers that
/// they start with, and `service` the arrivals during one service, up to `crowd`.
template <class Number, class Drops>
std::vector<Number> visit_ends(const Queue& queue, std::vector<Number> present,
                               const std::vector<Number>& service, const Drops& drops) {
  std::vector<Number> tails = service;
  accumulate_tails(tails, Number());
  std::vector<Number> ends{term_at(present, 0)};
  for (std::size_t left = queue.limit; left > 0 && present.size() > 1; --left) {
    check_interrupt();
    // With as many customers as services left, the visit is bound to reach its limit.
    const std::size_t top = std::min(left, queue.capacity) - 1;
    const auto waiting = std::span<const Number>(present).subspan(1);
    std::vector<Number> next = convolve(waiting, std::span(service), top);
    if (waiting.size() + service.size() > top + 1) {
      Number lump{};
      for (std::size_t n = top + 1 - std::min(top + 1, tails.size()); n < waiting.size(); ++n) {
        lump += waiting[n] * tails[top - n];
      }
      next.push_back(std::move(lump));
    }
    while (next.size() > 1 && drops(next.back())) next.pop_back();
    ends.push_back(next[0]);
    present = std::move(next);
  }
  return ends;
}

class ServedPerVisit final : public FiniteCount {
 public:
  ServedPerVisit(Queue queue, VisitStart start)
      : queue_(std::move(queue)), start_(std::move(start)) {}

  Support support() const override {
    return {static_cast<double>(least_served(queue_, start_)),
            queue_.capacity == 1 ? 1 : static_cast<double>(queue_.limit)};
  }

 private:
  CountTable tabulate() const override {
    report_truncation(fine_error);
    const std::size_t top = crowd(queue_);
    Vector present = start_.delay ? lumped_arrivals(queue_, *start_.delay, top, fine_floor)
                                  : first_number(queue_, start_);
    const Vector service = lumped_arrivals(queue_, *queue_.service, top, fine_floor);
    const auto drops = [](double weight) { return weight < fine_floor * fine_floor; };
    return {visit_ends(queue_, std::move(present), service, drops), 0};
  }

  Queue queue_;
  VisitStart start_;
};

class VisitLength final : public InvertedTime {
 public:
  VisitLength(Queue queue, VisitStart start) : queue_(std::move(queue)), start_(std::move(start)) {}

  double tail_index() const override {
    return std::min(queue_.service->tail_index(), opening().tail_index());
  }

  Support support() const override {
    const Support one = queue_.service->support();
    const Support count = ServedPerVisit(queue_, start_).support();
    const Support delay = start_.delay ? start_.delay->support() : Support{0, 0};
    return {delay.low + one.low * count.low, delay.high + one.high * count.high};
  }

  Extended moment(std::size_t order) const override {
    return moments_.get(order, tail_index(),
                        [&](std::size_t length) { return discounted(AsSeries{length}); });
  }

  Transform transform(Complex s) const override {
    if (s == 0.0) return {1, 0};
    const Complex value = discounted(AtPoint{s});
    return {value, 1.0 - value};
  }

  double atom() const override {
    const auto at_zero = [](const InputLaw& time) {
      return time.probability_anywhere(0, Side::lower);
    };
    if (start_.delay) return at_zero(*start_.delay);
    return polynomial_at(numbers(), at_zero(*queue_.service));
  }

  Regularity regularity() const override {
    Regularity all = queue_.service->regularity();
    if (start_.delay) all.merge(start_.delay->regularity());
    const std::size_t top = crowd(queue_);
    const std::size_t width = lumped_arrivals(queue_, *queue_.service, top, coarse_floor).size();
    all.cost += static_cast<double>(queue_.limit * top * width);
    all.is_step_function = is_discrete(*queue_.service) && is_discrete(opening());
    return all;
  }

 private:
  // The roughest part is a first period during which nobody arrives, and after which the visit
  // ends. It is taken out before the inversion.

  Transform remainder(Complex s) const override {
    const Transform rest = InvertedTime::remainder(s);
    if (lone_share() == 0) return rest;
    const Complex known = opening().transform(s + queue_.rate).value - opening().damped_cdf(0, 0);
    const double total = known_probability(infinity, Side::lower);
    return {rest.value - lone_share() * known, rest.complement - total + lone_share() * known};
  }

  double known_probability(double x, Side side) const override {
    if (lone_share() == 0) return 0;
    const double all = opening().transform(queue_.rate).value.real();
    const double below = x == infinity ? all : opening().damped_cdf(queue_.rate, x);
    return lone_share() * (side == Side::lower ? below - opening().damped_cdf(0, 0) : all - below);
  }

  double known_density(double x) const override {
    if (lone_share() == 0) return 0;
    return lone_share() * std::exp(-queue_.rate * x) * opening().density_anywhere(x);
  }

  const InputLaw& opening() const { return start_.delay ? *start_.delay : *queue_.service; }
  double lone_share() const { return start_.delay ? 1 : term_at(numbers(), 1); }

  const Vector& numbers() const {
    return numbers_.get([&] { return first_number(queue_, start_); });
  }

  template <class Discount>
  typename Discount::Number discounted(const Discount& discount) const {
    using Number = typename Discount::Number;
    const std::size_t top = crowd(queue_);
    const auto during = [&](const InputLaw& time) {
      return lumped(discount.counts(queue_, time, top), top);
    };
    std::vector<Number> present = start_.delay
                                      ? during(*start_.delay)
                                      : std::vector<Number>(numbers().begin(), numbers().end());
    const auto drops = [&](const Number& weight) { return discount.drops(weight); };
    Number total{};
    for (const Number& end :
         visit_ends(queue_, std::move(present), during(*queue_.service), drops)) {
      total += end;
    }
    return total;
  }

  Queue queue_;
  VisitStart start_;
  Lazy<Vector> numbers_;
  SeriesMoments moments_;
};

}  // namespace

Count served_per_visit(const Queue& queue, const VisitStart& start) {
  return make<Count, ServedPerVisit>(queue, start);
}

Time busy_period(const Queue& queue, const VisitStart& start) {
  if (start.delay) return make<Time, VisitLength>(queue, start);
  if (crowd(queue) == 1 || queue.service->mean() == 0) return Access::wrap<Time>(queue.service);
  if (const auto step = queue.service->constant()) {
    return lattice_time(limited::served_per_visit(queue, start), *step);
  }
  return make<Time, VisitLength>(queue, start);
}

}  // namespace qcore::detail::limited
