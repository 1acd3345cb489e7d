#include "models/mg1/steady/occupancy.hpp"

#include "models/mg1/lanes/group.hpp"
#include "models/mg1/steady/means.hpp"
#include "variables/log_scale.hpp"

namespace qcore::detail {
namespace {

CountTable tabulate_number(const Queue& queue, Counted counted, std::size_t size) {
  Counts<double> time_in_state = Cycle(queue, Idle::of(queue), size).time_in_state(counted);
  return {std::move(time_in_state.head), time_in_state.beyond};
}

class BoundedNumber final : public FiniteCount {
 public:
  BoundedNumber(Queue queue, Counted counted) : queue_(std::move(queue)), counted_(counted) {}

  Support support() const override {
    const bool one_less =
        counted_ == Counted::waiting && (!queue_.vacation || queue_.vacation->mean() == 0);
    return {0, static_cast<double>(queue_.capacity - (one_less ? 1 : 0))};
  }

 private:
  CountTable tabulate() const override {
    if (std::optional<Vector> time_in_state = in_lanes::time_in_state(queue_, counted_))
      return {std::move(*time_in_state), 0};
    return tabulate_number(queue_, counted_, queue_.capacity);
  }

  Queue queue_;
  Counted counted_;
};

class UnboundedNumber final : public TabulatedCount {
 public:
  UnboundedNumber(Queue queue, Counted counted) : queue_(std::move(queue)), counted_(counted) {}

  double tail_index() const override { return queue_.tail_index() - 1; }

  Extended moment(std::size_t order) const override {
    const MeanOf what =
        counted_ == Counted::waiting ? MeanOf::number_waiting : MeanOf::number_in_system;
    if (const auto mean = order == 1 ? closed_form_mean(queue_, what) : std::nullopt) return *mean;
    return moments_.get(order, tail_index(), [&](std::size_t length) {
      const Series idle = Idle::of(queue_).time_in_state_series(queue_, length);
      return power_moments(number_series(queue_, idle, counted_), length);
    });
  }

  Complex generating_function(Complex z) const override {
    if (z == 1.0) return 1;
    const Idle idle = Idle::of(queue_);
    const Transform point{z, 1.0 - z};
    const Complex away = idle.time_in_state_at(queue_, point);
    // The number waiting is the idle count plus that of the queue without vacations.
    const Complex busy = queue_.service->transform(queue_.theta(point)).complement;
    const Complex waiting =
        away / idle.length(queue_) * queue_.slack() / (1.0 - busy / point.complement);
    return counted_ == Counted::waiting ? waiting : waiting * (1.0 - busy);
  }

  double log_mass(double n) const override {
    return checked_log(*this, [&](double at) { return mass(at); }, n, far_tail());
  }

  double log_probability(double x, Side side) const override {
    const auto plain = [&](double at) { return probability(at, side); };
    return checked_log(*this, plain, std::floor(x), far_tail());
  }

 private:
  FarTail far_tail() const {
    const bool light =
        is_light(*queue_.service) && (!queue_.vacation || is_light(*queue_.vacation));
    return light ? FarTail::light : FarTail::unknown;
  }

  /// Whether the transform converges a little left of the axis.
  static bool is_light(const InputLaw& time) {
    return is_finite(time.transform(-1e-9 / time.typical_value()).value);
  }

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

Series number_series(const Queue& queue, const Series& idle_time, Counted counted) {
  // Fuhrmann and Cooper: the idle count times (1 - load) (z - 1) / (z - A(z)), and times A(z) if
  // the customer in service counts.
  const std::size_t order = idle_time.size() - 1;
  const Series arrivals =
      queue.service->moment_series(order + 1).compose(queue.arrival_series(order + 1));
  const Series queued = idle_time.scaled(queue.slack() / idle_time[0]) /
                        (-arrivals.lowered()).with_constant(queue.slack());
  return counted == Counted::waiting ? queued : queued * arrivals.truncated(order);
}

}  // namespace qcore::detail
