// The waiting time: the sum of the tagged customer's discount over all that it can find.

#include <numbers>

#include "models/mg1/busy/least_served.hpp"
#include "models/mg1/limited/far_tail.hpp"
#include "models/mg1/limited/limited.hpp"
#include "models/mg1/limited/threshold_delay.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::limited {
namespace {

constexpr const char* long_tail = "the tail of the queue is too long for a limit so large";

/// Falls smoothly from 1 to 0, so that it damps waves of a period up to 2 L as much as it can.
struct Window {
  Window(std::size_t size, std::size_t limit) : weights(size) {
    const auto length = static_cast<double>(size);
    const double depth = std::min(36.0, std::numbers::pi / 4 * length / static_cast<double>(limit));
    for (std::size_t n = 0; n < size; ++n) {
      weights[n] = std::erfc(std::sqrt(depth) * (2 * static_cast<double>(n) / length - 1)) / 2;
    }
    const double first = weights[0];
    for (double& weight : weights) weight /= first;
    leak = std::exp(-depth);
  }

  Vector weights;
  double leak;
};

/// The plain wait and what the threshold adds each have a tail of their own. The second is a signed
/// law with no mass.
enum class Part { whole, plain, threshold_delay };

/// The transform of the wait, from tables that are cut at some floor.
class TaggedWait {
 public:
  TaggedWait(const Queue& queue, double floor)
      : reduced_(reduce(queue, std::min(floor, fine_floor))),
        ends_(queue.is_finite() ? nullptr : std::make_unique<UnboundedEnds>(queue, floor)),
        cut_(ends_ && !ends_->all() ? ends_->long_size() : no_bound),
        state_(ends_ ? unbounded_state(queue, floor) : bounded_state(queue, floor)),
        total_(is_whole() ? plain_sum(state_, discounts(state_, AtPoint{0})).real()
                          : ends_->total_time()),
        threshold_delay_(state_, total_),
        window_(is_whole() ? 1 : cut_, queue.limit) {
    if (is_whole()) return;
    const PeriodStarts& starts = state_.starts;
    Sum near;
    for (std::size_t n = 0; n < std::min(starts.size(), cut_ / 4); ++n) near += starts.row(n)[0];
    const double far = std::abs(1 - near.value() / (ends_->low().skipped + ends_->low().visits));
    report_absolute_error(far * (window_.leak + threshold_delay_.missed_chance()),
                          inversion_tolerance, long_tail);
  }

  [[nodiscard]] double cost() const {
    const Queue& queue = state_.queue;
    const std::size_t batches = std::min(state_.room, state_.service.batches) +
                                std::min(state_.room, state_.vacation.batches);
    const std::size_t spread = queue.batch->is_single() ? 0
                               : queue.is_finite()      ? state_.room
                                                        : 8 * queue.limit;
    return static_cast<double>((2 * queue.limit + 20) * state_.starts.size() +
                               (30 + spread) * batches) +
           threshold_delay_.cost();
  }

  /// Infinite where it diverges.
  [[nodiscard]] Complex at(Complex s, Part part) const {
    if (s.imag() == 0 && s.real() < 0 && !sums_converge(s.real())) return infinity;
    const AtPoint discount{s};
    // What lies beyond the table is at most this share of the transform at 0, or at Re s < 0.
    const bool within_table =
        is_whole() || (growth(s) - growth(std::min(s.real(), 0.0))) * static_cast<double>(cut_) <
                          std::log(epsilon);
    const Vector none;
    const Vector& window = within_table ? none : window_.weights;
    const Discounts<Complex> known = discounts(state_, discount, window);
    Complex sum = part == Part::plain ? 0 : threshold_delay_(discount, known);
    if (part != Part::threshold_delay) {
      sum += plain_sum(state_, known, window) + (within_table ? 0 : beyond_window(discount, known));
    }
    return sum / total_;
  }

  [[nodiscard]] Series series(std::size_t order) const {
    const AsSeries discount{order};
    const Discounts<Series> known = discounts(state_, discount);
    const Series delay = threshold_delay_(discount, known);
    const Series table = plain_sum(state_, known) + delay;
    if (is_whole()) return table.scaled(1 / table[0]);
    const Discounts<Series> windowed = discounts(state_, discount, window_.weights);
    const Series near = plain_sum(state_, windowed, window_.weights) + delay;
    // The closed form cancels under a large limit. Then the table alone may be the better.
    const std::size_t limit = state_.queue.limit;
    const Series reach = power(known.service, limit) * known.vacation;
    const double visits = ends_->low().visits * static_cast<double>(limit) / total_;
    const Extended rounding = 16 * epsilon * std::min(visits, 1.0) * reach[order] * total_;
    const Extended faded = abs(table[order] - near[order]);
    const Extended error = std::min(rounding + faded * window_.leak, faded);
    report_relative_error((error / table[order]).value(), recursion_tolerance, long_tail);
    return (error < faded ? near + beyond_window(discount, windowed) : table) * (1 / total_);
  }

 private:
  /// Whether the table holds the whole law.
  [[nodiscard]] bool is_whole() const { return cut_ == no_bound; }

  [[nodiscard]] ArrivalState bounded_state(Queue queue, double floor) const {
    const Queue& rest = reduced_.queue;
    queue.capacity = reduced_.base + rest.capacity;
    // Rare losses may be all that joins the states' classes, so the chain is never coarse.
    Vector found = bounded_vacation_ends(rest, std::min(floor, fine_floor));
    trim(found, deep_floor);  // left of the axis, the discounts of the rest may overflow
    return {
        std::move(queue), {reduced_, found, rest.capacity, no_bound, floor}, rest.capacity, floor};
  }

  [[nodiscard]] ArrivalState unbounded_state(const Queue& queue, double floor) const {
    const auto width = [&](const InputLaw& time) {
      return cut_arrivals(queue, time, cut_, floor).head.size();
    };
    const std::size_t room = std::max(width(*queue.service), width(*queue.vacation));
    if (const auto& all = ends_->all()) {
      return {queue, {reduced_, *all, no_bound, no_bound, floor}, room, floor};
    }
    return {queue,
            {reduced_, ends_->found(cut_ + 1), cut_ + queue.limit + 1, cut_, floor},
            room,
            floor};
  }

  /// The logarithm of the size of the discount that each customer ahead adds.
  [[nodiscard]] double growth(Complex s) const {
    if (s == 0.0) return 0;
    const auto size = [&](const InputLaw& time) {
      return std::log(std::abs(time.transform(s).value));
    };
    const Queue& queue = state_.queue;
    return size(*queue.service) + size(*queue.vacation) / static_cast<double>(queue.limit);
  }

  /// Whether the sums that no table ends converge at s < 0.
  [[nodiscard]] bool sums_converge(double s) const {
    const Queue& queue = state_.queue;
    if (queue.is_finite()) return true;
    const double x = growth(s);
    return is_whole() ? is_finite(queue.theta(delay_transform(-x))) : is_between_roots(queue, x);
  }

  /// What the window takes from the plain sum, and what lies beyond the table.
  template <class Discount, class Number>
  Number beyond_window(const Discount& discount, const Discounts<Number>& windowed) const {
    return far_tail(reduced_.queue, ends_->low(), state_.starts, window_.weights, discount,
                    windowed);
  }

  Reduced reduced_;
  std::unique_ptr<UnboundedEnds> ends_;  ///< null with a buffer
  std::size_t cut_;                      ///< where the table ends, if the law goes on
  ArrivalState state_;
  double total_;
  ThresholdDelay threshold_delay_;
  Window window_;
};

class Wait final : public InvertedTime {
 public:
  /// By the floor. The parts of a wait share them.
  using Tables = Cache<double, std::unique_ptr<TaggedWait>>;

  Wait(Queue queue, Part part, std::shared_ptr<const Tables> tables)
      : queue_(std::move(queue)), part_(part), tables_(std::move(tables)) {}

  double tail_index() const override {
    // A long period keeps many waiting, unless a buffer bounds their number.
    if (!queue_.is_finite()) return queue_.tail_index() - 1;
    return queue_.capacity == 1 ? queue_.vacation->tail_index() : queue_.tail_index();
  }

  /// Under a threshold above the limit, some customers are always ahead.
  Support support() const override {
    const Support service = queue_.service->support();
    const Support vacation = queue_.vacation->support();
    const auto times = [](std::size_t n, double time) {
      return n == 0 ? 0 : static_cast<double>(n) * time;
    };
    const std::size_t least = least_found(queue_) - least_served(queue_, {});
    const double low = times(least, service.low) + times(least / queue_.limit, vacation.low);
    if (!queue_.is_finite() || queue_.threshold > 1) return {low, infinity};
    const std::size_t most = queue_.capacity - 1;
    return {low, times(most, service.high) + times(most / queue_.limit + 1, vacation.high)};
  }

  bool continues_left() const override { return true; }
  Parts parts() const override {
    if (queue_.threshold == 1) return {};
    return {std::make_shared<Wait>(queue_, Part::plain, tables_),
            std::make_shared<Wait>(queue_, Part::threshold_delay, tables_)};
  }

  Extended moment(std::size_t order) const override {
    if (order == 1 && tail_index() > 1) {
      return mean_.get([&] {  // by Little's law
        const double accepted =
            queue_.is_finite() ? flows(queue_).throughput : queue_.customer_rate();
        return Extended(number(queue_, Counted::waiting).mean()) / accepted;
      });
    }
    return moments_.get(order, tail_index(),
                        [&](std::size_t length) { return tagged(fine_floor).series(length); });
  }

  Transform transform(Complex s) const override {
    const double mass = part_ == Part::threshold_delay ? 0 : 1;
    if (s == 0.0) return {mass, 0};
    if (s.real() < 0 && s.imag() == 0 && diverges(s.real())) return divergent;
    // Left of the axis the rarest states can decide the value.
    const Complex value = tagged(s.real() < 0 ? deep_floor : coarse_floor).at(s, part_);
    if (s.real() < 0 && !is_finite(value)) return divergent;
    return {value, mass - value};
  }

  Regularity regularity() const override {
    Regularity all = queue_.regularity();
    all.cost += tagged(coarse_floor).cost();
    return all;
  }

 private:
  bool diverges(double s) const {
    const auto value = [](const InputLaw& time, double at) {
      return time.transform(at).value.real();
    };
    // Under a threshold, vacations repeat until somebody arrives.
    return !(value(*queue_.vacation, s) < infinity) ||
           (queue_.capacity > 1 && !(value(*queue_.service, s) < infinity)) ||
           (queue_.threshold > 1 && part_ != Part::plain && s + queue_.rate <= 0);
  }

  const TaggedWait& tagged(double floor) const {
    return *tables_->get(floor, [&] { return std::make_unique<TaggedWait>(queue_, floor); });
  }

  Queue queue_;
  Part part_;
  std::shared_ptr<const Tables> tables_;
  Lazy<Extended> mean_;
  SeriesMoments moments_;
};

}  // namespace

std::shared_ptr<const InvertedTime> waiting_time(const Queue& queue) {
  // With no buffer, a vacation that does not end in an empty system finds a multiple of the period.
  Queue same = queue;
  if (!queue.is_finite() && queue.threshold <= period(queue)) same.threshold = 1;
  return std::make_shared<Wait>(std::move(same), Part::whole, std::make_shared<Wait::Tables>());
}

}  // namespace qcore::detail::limited
