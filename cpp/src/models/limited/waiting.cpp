// The waiting time: the sum of the tagged customer's discount over all that it can find.

#include <numbers>

#include "models/limited/far_tail.hpp"
#include "models/limited/limited.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail::limited {
namespace {

constexpr const char* long_tail = "the tail of the queue is too long for a limit so large";

/// The discount of the whole periods that follow for those who arrive in one kind of period.
template <class Number>
class Outlook {
 public:
  /// plain[c] is f^c h^floor(c / L).
  Outlook(const std::vector<Number>& residuals, const std::vector<Number>& plain,
          const Number& vacation, std::size_t limit)
      : residuals_(residuals), plain_(plain), vacation_(vacation), sums_(limit), values_(limit) {}

  /// At [j], for a period that starts with c + l = j < L, when `room` more customers fit. The room
  /// must not fall from call to call.
  const std::vector<Number>& with(std::size_t room) {
    const std::size_t limit = sums_.size();
    room = std::min({room, residuals_.size(), plain_.size()});
    if (admitted_ >= room) return values_;
    for (; admitted_ < room; ++admitted_) {
      sums_[admitted_ % limit] += residuals_[admitted_] * plain_[admitted_];
    }
    // Those whose place in the period carries j past L wait for one more vacation.
    Number part{};
    for (std::size_t j = limit; j-- > 0;) values_[j] = part += sums_[limit - 1 - j];
    part = {};
    for (std::size_t j = 1; j < limit; ++j) values_[j] += (part += sums_[limit - j]) * vacation_;
    return values_;
  }

 private:
  const std::vector<Number>& residuals_;
  const std::vector<Number>& plain_;
  const Number& vacation_;
  std::vector<Number> sums_;
  std::vector<Number> values_;
  std::size_t admitted_ = 0;
};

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

/// All that does not depend on s.
class TaggedWait {
 public:
  explicit TaggedWait(const Queue& queue)
      : reduced_(reduce(queue)),
        queue_(queue),
        ends_(queue.is_finite() ? nullptr : std::make_unique<UnboundedEnds>(queue, fine_floor)),
        cut_(ends_ && !ends_->all() ? ends_->long_size() : no_bound),
        starts_(period_starts()),
        room_(std::min(cut_, queue.is_finite() ? reduced_.queue.capacity : longest_period())),
        service_(queue_, *queue.service, room_),
        vacation_(queue_, *queue.vacation, room_),
        delay_(queue_, starts_, service_, vacation_),
        window_(is_whole() ? 1 : cut_, queue.limit) {
    total_ = is_whole() ? plain_sum(discounts(AtPoint{0}), nullptr).real() : ends_->total_time();
    if (is_whole()) return;
    Sum near;
    for (std::size_t n = 0; n < std::min(starts_.size(), cut_ / 4); ++n) near += starts_.row(n)[0];
    const double far = std::abs(1 - near.value() / (ends_->low().skipped + ends_->low().visits));
    report_error(far * (window_.leak + delay_.missed_chance()), inversion_tolerance, long_tail);
  }

  /// Whether the table holds the whole law.
  [[nodiscard]] bool is_whole() const { return cut_ == no_bound; }

  [[nodiscard]] double cost() const {
    const std::size_t per_count = queue_.batch->is_single()
                                      ? 100
                                      : 10 * std::min(room_, service_.batches + vacation_.batches);
    return static_cast<double>(4 * queue_.limit * starts_.size() + per_count * room_) +
           delay_.cost();
  }

  [[nodiscard]] Complex at(Complex s) const {
    const AtPoint discount{s};
    Discounts<Complex> known = discounts(discount);
    const Complex delay = delay_(discount, known);
    const double fall = std::log(std::abs(known.service)) +
                        std::log(std::abs(known.vacation)) / static_cast<double>(queue_.limit);
    const bool within_table = is_whole() || fall * static_cast<double>(cut_) < std::log(epsilon);
    return (delay + (within_table ? plain_sum(known, nullptr) : extended_sum(discount, known))) /
           total_;
  }

  [[nodiscard]] Series series(std::size_t order) const {
    const AsSeries discount{order};
    Discounts<Series> known = discounts(discount);
    const Series delay = delay_(discount, known);
    const Series table = plain_sum(known, nullptr) + delay;
    if (is_whole()) return table.scaled(1 / table[0]);
    const Series extended = extended_sum(discount, known) + delay;
    // The closed form cancels under a large limit. Then the table alone may be the better.
    const Series reach =
        power(discount.of(*queue_.service), queue_.limit) * discount.of(*queue_.vacation);
    const double visits = ends_->low().visits * static_cast<double>(queue_.limit) / total_;
    const Wide rounding = 16 * epsilon * std::min(visits, 1.0) * reach[order] * total_;
    const Wide faded = abs(table[order] - delay[order] - plain_sum(known, &window_.weights)[order]);
    const Wide error = std::min(rounding + faded * window_.leak, faded);
    report_error((error / table[order]).value(), recursion_tolerance, long_tail);
    return (error < faded ? extended : table) * (1 / total_);
  }

 private:
  PeriodStarts period_starts() {
    if (queue_.is_finite()) {
      const Queue& rest = reduced_.queue;
      queue_.capacity = reduced_.base + rest.capacity;
      return {reduced_, bounded_vacation_ends(rest, fine_floor), rest.capacity, no_bound};
    }
    if (ends_->all()) return {reduced_, *ends_->all(), no_bound, no_bound};
    return {reduced_, ends_->found(cut_ + 1), cut_ + queue_.limit + 1, cut_};
  }

  /// The most arrivals in a period that count.
  [[nodiscard]] std::size_t longest_period() const {
    const auto width = [&](const InputLaw& time) {
      return cut_arrivals(queue_, time, cut_, fine_floor).head.size();
    };
    return std::max(width(*queue_.service), width(*queue_.vacation));
  }

  template <class Discount>
  Discounts<typename Discount::Number> discounts(const Discount& discount) const {
    using Number = typename Discount::Number;
    Discounts<Number> known{discount.of(*queue_.service), discount.of(*queue_.vacation), {}, {}};
    // Nobody counts whose wait is discounted to nothing by those ahead from the same period.
    std::size_t size = 1;
    for (Number rest = known.service; size < room_ && !discount.drops(rest); size *= 2)
      rest *= rest;
    size = std::min(size, room_);
    const BatchLaw& batch = *queue_.batch;
    const Vector tails = batch.tails(size);
    std::vector<Number> ahead_in_batch;
    for (const double tail : tails) ahead_in_batch.emplace_back(tail / batch.mean());
    const auto residuals = [&](const TaggedPeriod& during) {
      std::vector<Number> batches = discount.residuals(during.period);
      batches.resize(std::min({batches.size(), size, during.batches}));
      if (batch.is_single()) return batches;
      return multiply(compound<Number>({std::move(batches)}, batch, size).head, ahead_in_batch,
                      size);
    };
    if (queue_.capacity > 1) known.in_service = residuals(service_);
    known.in_vacation = residuals(vacation_);
    return known;
  }

  /// The sum of the discounts of all accepted customers in the table, without the threshold.
  template <class Number>
  Number plain_sum(const Discounts<Number>& known, const Vector* window) const {
    const std::size_t limit = queue_.limit;
    const auto plain_from = [&](std::size_t start, std::size_t size) {
      std::vector<Number> plain{power(known.service, start) * power(known.vacation, start / limit)};
      for (std::size_t c = start + 1; plain.size() < size && !vanishes(plain.back()); ++c) {
        plain.push_back(plain.back() * known.service);
        if (c % limit == 0) plain.back() *= known.vacation;
      }
      return plain;
    };
    const std::vector<Number> own = plain_from(0, room_);
    const std::vector<Number> earlier = plain_from(starts_.base(), starts_.size());
    Outlook<Number> in_service(known.in_service, own, known.vacation, limit);
    Outlook<Number> in_vacation(known.in_vacation, own, known.vacation, limit);
    Number total{};
    for (std::size_t n = earlier.size(); n-- > 0;) {
      const std::size_t room = queue_.capacity - starts_.base() - n;
      if (room == 0) continue;
      const std::size_t j = (starts_.base() + n) % limit;
      const double* row = starts_.row(n);
      const Number* after = in_service.with(room - 1).data();
      const Number here = in_vacation.with(room)[j] * row[0] +
                          weighted_sum(row + 1, after + j + 1, limit - j - 1) +
                          weighted_sum(row + limit - j, after, j + 1) * known.vacation;
      total += earlier[n] * here * (window != nullptr ? (*window)[n] : 1);
      if (n % 64 == 0) check_interrupt();
    }
    return total;
  }

  /// The same with the customers beyond the table. It applies the window to `known`.
  template <class Discount, class Number>
  Number extended_sum(const Discount& discount, Discounts<Number>& known) const {
    const Vector& window = window_.weights;
    for (std::vector<Number>* residuals : {&known.in_service, &known.in_vacation}) {
      for (std::size_t i = 0; i < residuals->size(); ++i) (*residuals)[i] *= window[i];
    }
    return plain_sum(known, &window) +
           far_tail(reduced_.queue, ends_->low(), starts_, window, discount, known);
  }

  static bool vanishes(Complex value) { return magnitude(value) < 1e-40; }
  static bool vanishes(const Series& /*value*/) { return false; }

  Reduced reduced_;
  Queue queue_;
  std::unique_ptr<UnboundedEnds> ends_;  ///< null with a buffer
  std::size_t cut_;                      ///< where the table ends, if the law goes on
  PeriodStarts starts_;
  std::size_t room_;  ///< for the arrivals of one period
  TaggedPeriod service_;
  TaggedPeriod vacation_;
  ThresholdDelay delay_;
  Window window_;
  double total_ = 0;
};

class Wait final : public InvertedTime {
 public:
  explicit Wait(Queue queue) : queue_(std::move(queue)) {}

  double tail_index() const override {
    // A long period keeps many waiting, unless a buffer bounds their number.
    if (!queue_.is_finite()) return queue_.tail_index() - 1;
    return queue_.capacity == 1 ? queue_.vacation->tail_index() : queue_.tail_index();
  }
  bool continues_left() const override { return tagged().is_whole(); }

  Wide moment(std::size_t order) const override {
    if (order == 1 && tail_index() > 1) {
      return mean_.get([&] {  // by Little's law
        const double accepted =
            queue_.is_finite() ? flows(queue_).throughput : queue_.customer_rate();
        return Wide(number(queue_, Counted::waiting).mean()) / accepted;
      });
    }
    return moments_.get(order, tail_index(),
                        [&](std::size_t length) { return tagged().series(length); });
  }

  Transform transform(Complex s) const override {
    if (s == 0.0) return {1, 0};
    if (s.real() < 0 && s.imag() == 0 && diverges(s.real())) return divergent;
    const Complex value = tagged().at(s);
    if (s.real() < 0 && !is_finite(value)) return divergent;
    return {value, 1.0 - value};
  }

  Texture texture() const override {
    Texture all = queue_.texture();
    all.cost += tagged().cost();
    return all;
  }

 private:
  bool diverges(double s) const {
    const auto value = [](const InputLaw& time, double at) {
      return time.transform(at).value.real();
    };
    // Under a threshold, vacations repeat until somebody arrives.
    return !(value(*queue_.service, s) + value(*queue_.vacation, s) < infinity) ||
           (queue_.threshold > 1 && s + queue_.rate <= 0);
  }

  const TaggedWait& tagged() const {
    return *tagged_.get([&] { return std::make_unique<TaggedWait>(queue_); });
  }

  Queue queue_;
  Lazy<std::unique_ptr<TaggedWait>> tagged_;
  Lazy<Wide> mean_;
  SeriesMoments moments_;
};

}  // namespace

std::shared_ptr<const InvertedTime> waiting_time(const Queue& queue) {
  return std::make_shared<Wait>(queue);
}

}  // namespace qcore::detail::limited
