#include "models/occupancy.hpp"

#include "models/lockstep/group.hpp"

namespace qcore::detail {
namespace {

CountTable tabulate_number(const Queue& queue, Counted counted, std::size_t size) {
  Counts<double> dwell = Cycle(queue, Idle::of(queue), size).dwell(counted);
  return {std::move(dwell.head), dwell.beyond};
}

class BoundedNumber final : public FiniteCount {
 public:
  BoundedNumber(Queue queue, Counted counted) : queue_(std::move(queue)), counted_(counted) {}

  Support support() const override {
    const bool one_less = counted_ == Counted::waiting && queue_.policy == Policy::none;
    return {0, static_cast<double>(queue_.capacity - (one_less ? 1 : 0))};
  }

 private:
  CountTable tabulate() const override {
    if (std::optional<Vector> dwell = lockstep::dwell(queue_, counted_))
      return {std::move(*dwell), 0};
    return tabulate_number(queue_, counted_, queue_.capacity);
  }

  Queue queue_;
  Counted counted_;
};

class UnboundedNumber final : public TabulatedCount {
 public:
  UnboundedNumber(Queue queue, Counted counted) : queue_(std::move(queue)), counted_(counted) {}

  double tail_index() const override { return queue_.tail_index() - 1; }

  Wide moment(std::size_t order) const override {
    if (order == 1 && queue_.policy == Policy::none && queue_.batch->is_single()) {
      // Pollaczek and Khinchine's mean, without the series.
      const Wide waiting =
          queue_.service->moment(2) * queue_.rate * queue_.rate / (2 * queue_.slack());
      return counted_ == Counted::waiting ? waiting : waiting + queue_.load();
    }
    return moments_.get(order, tail_index(), [&](std::size_t length) {
      const Series idle = Idle::of(queue_).dwell_series(queue_, length);
      return power_moments(number_series(queue_, idle, counted_), length);
    });
  }

  Complex generating_function(Complex z) const override {
    if (z == 1.0) return 1;
    const Idle idle = Idle::of(queue_);
    const Transform point{z, 1.0 - z};
    const Complex theta = queue_.theta(point);
    const auto dwell = [&](const InputLaw& time) {  // in units of time
      return theta == 0.0 ? time.mean() : time.transform(theta).complement / theta;
    };
    Complex away = idle.ready;
    if (queue_.vacation)
      away += queue_.rate * polynomial_at(idle.vacations, z) * dwell(*queue_.vacation);
    // The number waiting is the idle count plus that of the queue without vacations.
    const Complex busy = dwell(*queue_.service) * theta;
    const Complex waiting =
        away / idle.length(queue_) * queue_.slack() / (1.0 - busy / point.complement);
    return counted_ == Counted::waiting ? waiting : waiting * (1.0 - busy);
  }

 private:
  CountTable tabulate(std::size_t size) const override {
    return tabulate_number(queue_, counted_, size);
  }

  Queue queue_;
  Counted counted_;
  SeriesMoments moments_;
};

}  // namespace

Count steady_number(const Queue& queue, Counted counted) {
  if (queue.is_finite()) return make<Count, BoundedNumber>(queue, counted);
  return make<Count, UnboundedNumber>(queue, counted);
}

Series number_series(const Queue& queue, const Series& idle_dwell, Counted counted) {
  // Fuhrmann and Cooper: the idle count times (1 - load) (z - 1) / (z - A(z)), and times A(z) if
  // the customer in service counts.
  const std::size_t order = idle_dwell.size() - 1;
  const Series arrivals =
      queue.service->moment_series(order + 1).compose(queue.arrival_series(order + 1));
  const Series queued = idle_dwell.scaled(queue.slack() / idle_dwell[0]) /
                        (-arrivals.lowered()).with_constant(queue.slack());
  return counted == Counted::waiting ? queued : queued * arrivals.truncated(order);
}

}  // namespace qcore::detail
