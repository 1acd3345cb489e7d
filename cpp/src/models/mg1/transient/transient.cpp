#include "models/mg1/transient/transient.hpp"

#include "models/mg1/rounded.hpp"
#include "models/mg1/rules.hpp"
#include "models/mg1/steady/occupancy.hpp"
#include "models/mg1/transient/constant_service.hpp"
#include "models/mg1/transient/solver.hpp"
#include "qcore/errors.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {

/// The probability that is left out above `Transient::ceiling`.
constexpr double beyond_ceiling = 1e-25;

class Transient {
 public:
  Transient(const Queue& model, Initial start)
      : inputs({model.service, model.vacation}),
        queue(with_times(model, inputs.laws[0], inputs.laws[1])),
        initial(start),
        solver_(queue, start),
        unbounded_solver_(without_buffer(queue), start) {}

  /// A number that N(t) and all before it exceed with a probability below `beyond_ceiling`:
  /// Chernoff's bound on the customers present at first and those who come by then.
  double ceiling(double t) const {
    const BatchLaw& batch = *queue.batch;
    const double batches = queue.rate * t + (initial.is_batch ? 1 : 0);
    const double largest =
        batch.is_geometric() ? 2 * batch.mean() : static_cast<double>(batch.largest());
    // With u = min(1, sqrt(58 / batches)) / largest, E[exp(uX)] <= 1 + u E[X] (1 + u largest).
    const double tilt = std::min(1.0, std::sqrt(58 / batches));
    return static_cast<double>(initial.customers) + batches * batch.mean() * (1 + tilt) +
           58 * largest / tilt;
  }

  /// A buffer that cannot have filled by then is solved as none.
  const TransientSolver& solver(double t) const {
    if (!queue.is_finite()) return solver_;
    const bool unreached = ceiling(t) < static_cast<double>(queue.capacity) ||
                           (1 + queue.customer_rate() * t) * steady_overflow() < beyond_ceiling;
    return unreached ? unbounded_solver_ : solver_;
  }

  /// With constant service, the law at an early time, by the recursion that keeps every digit.
  std::optional<CountTable> stepped(double t) const {
    // The multiply-adds below which it is also faster than inversion.
    constexpr double budget = 2e8;
    if (queue.vacation || !(queue.service->constant() > 0.0)) return {};
    if (std::min(ceiling(t), static_cast<double>(queue.capacity)) >= max_table) return {};
    return steps_.get([&] { return std::make_unique<ConstantServiceTransient>(queue, initial); })
        ->at(t, budget);
  }

  const RoundedInputs inputs;
  const Queue queue;
  const Initial initial;

 private:
  static Queue without_buffer(Queue queue) {
    queue.capacity = no_bound;
    return queue;
  }

  /// The long-run chance that a queue with no buffer outgrows the room that the start leaves.
  double steady_overflow() const {
    return steady_overflow_.get([&] {
      const Queue open = without_buffer(queue);
      const double start = initial.is_batch ? ceiling(0) : static_cast<double>(initial.customers);
      const double room = static_cast<double>(queue.capacity - queue.threshold) - start;
      if (room < 1 || !is_stable(open)) return 1.0;
      return steady_number(open, Counted::in_system).sf(room);
    });
  }

  Lazy<double> steady_overflow_;
  TransientSolver solver_;
  TransientSolver unbounded_solver_;
  Lazy<std::unique_ptr<ConstantServiceTransient>> steps_;
};

namespace {

/// Higher moments need a line so far right that rounding leaves no digits.
constexpr std::size_t highest_order = 16;
/// What the series' own estimate leaves out: the value one period later, damped.
constexpr double aliasing_error = 1e-12;

class NumberAtTime final : public CountLaw {
 public:
  NumberAtTime(std::shared_ptr<const Transient> transient, double t)
      : transient_(std::move(transient)),
        asked_(t),
        t_(std::clamp(transient_->inputs.counted(t), 1e-290, 1e300)) {}

  Support support() const override {
    const Queue& queue = transient_->queue;
    return {0, queue.is_finite() ? static_cast<double>(queue.capacity) : infinity};
  }

  double mass(double n) const override {
    return table() ? table()->mass(n) : reported(level(n, false));
  }

  double probability(double x, Side side) const override {
    if (table()) return table()->probability(x, side);
    const double lower = reported(level(x, true));
    return side == Side::lower ? lower : 1 - lower;
  }

  Extended moment(std::size_t order) const override {
    if (order > highest_order)
      refuse("order", "at most 16 for a number at a time", static_cast<double>(order));
    if (table()) return table()->moment(order);
    const double value = reported(solver().moment(t_, order, 0, solver().tolerance()));
    return std::clamp(value, 0.0, power(support().high, order));
  }

  Extended central_moment(std::size_t order) const override {
    if (table()) return table()->central_moment(order);
    const double value = reported(inverted_central_moment(order));
    return order == 3 ? value : std::max(value, 0.0);
  }

  Complex generating_function(Complex z) const override {
    // The tails have an absolute error, so the sum ends where they are within it.
    const auto last = [&] {
      ErrorReport dropped;
      const ErrorCapture capture(dropped);
      return static_cast<std::size_t>(quantile(1e-11, Side::upper));
    }();
    Complex sum = 0;
    for (std::size_t n = last + 1; n-- > 0;) sum = sum * z + mass(static_cast<double>(n));
    return z == 1.0 ? 1 : sum;
  }

 private:
  const TransientSolver& solver() const { return transient_->solver(t_); }

  const std::optional<CountTable>& table() const {
    return table_.get([&] {
      std::optional<CountTable> made = transient_->stepped(t_);
      report_truncation(made ? beyond_ceiling : aliasing_error);
      return made;
    });
  }

  double reported(Estimate estimate) const {
    const double tolerance = solver().tolerance() * std::max(1.0, std::abs(estimate.value));
    report_absolute_error(estimate.error, tolerance, solver().regularity().cause_of_failure(),
                          asked_);
    return estimate.value;
  }

  Estimate level(double n, bool cumulative) const {
    if (n > transient_->ceiling(t_)) return {cumulative ? 1.0 : 0.0, 0};
    if (n >= max_table) refuse("n", "below " + std::to_string(max_table) + " at so late a time", n);
    return solver().level(t_, static_cast<std::size_t>(n), cumulative);
  }

  /// From the moments about the empty system, the start or the full buffer, whichever is nearest.
  Estimate inverted_central_moment(std::size_t order) const {
    const double mean = solver().moment(t_, 1, 0, 1e-3).value;
    std::size_t centre = 0;
    for (const std::size_t other : {transient_->initial.customers, transient_->queue.capacity}) {
      if (std::abs(static_cast<double>(other) - mean) <
          std::abs(static_cast<double>(centre) - mean))
        centre = other;
    }
    const auto about = [&](std::size_t k) {
      return solver().moment(t_, k, centre, solver().tolerance() / 30);
    };
    const Estimate offset = about(1);
    Estimate sum;
    double factor = 1;  // C(order, k) (-offset)^k
    for (std::size_t k = 0; k < order; ++k) {
      const Estimate raw = about(order - k);
      sum.value += factor * raw.value;
      sum.error += std::abs(factor) * raw.error;
      factor *= -offset.value * static_cast<double>(order - k) / static_cast<double>(k + 1);
    }
    sum.value += factor;
    // Callers divide by a power of the standard deviation, which at first is tiny.
    const double deviation = std::sqrt(std::abs(about(2).value - offset.value * offset.value));
    const double scale =
        order == 2 ? deviation : std::max(std::abs(sum.value), power(deviation, order));
    if (scale < 1 && sum.error <= solver().tolerance()) {
      report_absolute_error(sum.error + 1e-14, solver().tolerance() * scale,
                            "the number has hardly begun to vary", asked_);
    }
    return sum;
  }

  std::shared_ptr<const Transient> transient_;
  double asked_;
  double t_;  ///< the time that it counts as
  Lazy<std::optional<CountTable>> table_;
};

/// One batch, as far as a finite buffer holds it.
class AcceptedBatch final : public FiniteCount {
 public:
  explicit AcceptedBatch(Queue queue) : queue_(std::move(queue)) {}

  Support support() const override { return {1, static_cast<double>(queue_.capacity)}; }

 private:
  CountTable tabulate() const override {
    return {batch_masses(*queue_.batch, queue_.capacity, 1.0), 0};
  }

  Queue queue_;
};

}  // namespace

std::shared_ptr<const Transient> transient_of(const MG1& model, std::optional<Whole> initial) {
  const Queue queue = queue_of(model.parameters());
  if (queue.is_limited()) throw NotImplementedError("t cannot be combined with a limit on visits");
  const Initial start =
      initial ? Initial{check_initial(*initial, 0, queue.capacity)} : Initial{0, true};
  return std::make_shared<const Transient>(queue, start);
}

Count number_at(std::shared_ptr<const Transient> transient, double t) {
  const Queue& queue = transient->queue;
  if (check_time(t) > 0) {
    const bool stays_empty =
        queue.rate == 0 && transient->initial.customers == 0 && !transient->initial.is_batch;
    if (stays_empty || (!queue.vacation && queue.service->mean() == 0)) return constant_count(0);
    return make<Count, NumberAtTime>(std::move(transient), t);
  }
  if (!transient->initial.is_batch)
    return constant_count(static_cast<double>(transient->initial.customers));
  return queue.is_finite() ? make<Count, AcceptedBatch>(queue) : Access::wrap<Count>(queue.batch);
}

}  // namespace qcore::detail
