#include "models/mg1/limited/threshold_delay.hpp"

#include <string>

#include "models/mg1/limited/delays.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail::limited {
namespace {

/// Past this, one value of the transform would take many seconds.
constexpr std::size_t most_states = std::size_t{1} << 28;

template <class Discount, class Number>
bool all_drop(const Discount& discount, std::span<const Number> values, double weight) {
  return std::ranges::all_of(values,
                             [&](const Number& value) { return discount.drops(value * weight); });
}

/// The delays of the customers who arrive during one kind of period, summed over all its starts.
/// Row i is for those with i ahead from the same period.
template <class Number>
class DelaySums {
 public:
  DelaySums(const PeriodStarts& starts, const std::vector<Number>& residuals, std::size_t height,
            std::size_t width)
      : starts_(starts),
        residuals_(residuals),
        sums_(height, width),
        weights_(height, gathered),
        delays_(0, width) {}

  /// Those of period l who have `ahead` waiting ahead at its end, and `room` behind them.
  void add(std::size_t l, std::size_t ahead, std::span<const Number> delays, std::size_t room) {
    if (delays.empty() || ahead < starts_.base()) return;
    const std::size_t n = ahead - starts_.base();
    const std::size_t from = n + 1 - std::min(n + 1, starts_.size());
    const std::size_t to = std::min(n + 1, sums_.height());
    const std::size_t column = delays_.height();
    for (std::size_t i = from; i < to; ++i) weights_[i][column] = starts_.row(n - i)[l];
    delays_.append(delays);
    if (const Number full = subtract_full(delays_[column], room); room < delays.size()) {
      Number customers{};
      for (std::size_t i = from; i < std::min(to, residuals_.size()); ++i) {
        customers += residuals_[i] * weights_[i][column];
      }
      full_ += customers * full;
    }
    if (column + 1 == gathered) flush();
  }

  /// The part that does not depend on the number behind.
  [[nodiscard]] const Number& full() const { return full_; }
  [[nodiscard]] Rows<Number> rest() {
    flush();
    return std::move(sums_);
  }

 private:
  /// Delays that are gathered for one product of matrices.
  static constexpr std::size_t gathered = 64;

  void flush() {
    const Rows<Number> more = product(weights_, delays_);
    for (std::size_t k = 0; k < more.terms.size(); ++k) sums_.terms[k] += more.terms[k];
    std::ranges::fill(weights_.terms, 0);
    delays_.resize(0);
  }

  const PeriodStarts& starts_;
  const std::vector<Number>& residuals_;
  Rows<Number> sums_;
  Number full_{};
  Rows<double> weights_;
  Rows<Number> delays_;
};

/// Adds rows to the sums of `DelaySums`, each a cycle before the one L above it, for as long as
/// they count. `ahead` is that of `Splits`, and `share` turns a sum into a share of the whole.
template <class Discount, class Number>
Rows<Number> continued(Rows<Number> sums, const Delays<Number>& delays, std::size_t limit,
                       std::span<const double> ahead, double share, const Discount& discount) {
  const auto drops = [&](std::size_t i) {
    return all_drop(discount, std::as_const(sums)[i], ahead[i] * share);
  };
  if (sums.height() < ahead.size()) {
    const Correlation<Number> before_cycle(delays.cycle());
    Rows<Number> last(0, sums.width);
    last.append(std::span(sums.terms).last(limit * sums.width));
    while (sums.height() < ahead.size() &&
           !all_drop(discount, std::span<const Number>(last.terms), ahead[sums.height()] * share)) {
      check_interrupt();
      last = before_cycle(last);
      sums.append(last.terms);
    }
  }
  std::size_t height = std::min(sums.height(), ahead.size());
  while (height > 0 && drops(height - 1)) --height;
  sums.resize(height);
  return sums;
}

}  // namespace

ThresholdDelay::ThresholdDelay(const ArrivalState& state, double total)
    : state_(state), total_(total) {
  const Queue& queue = state.queue;
  if (queue.threshold == 1) return;
  if (queue.threshold * queue.threshold * std::min(queue.threshold, queue.limit) > most_states) {
    throw NotImplementedError(
        "with limit " + std::to_string(queue.limit) + " and threshold " +
        std::to_string(queue.threshold) +
        " only the mean of a waiting or sojourn time is available: the rest needs "
        "threshold^2 min(threshold, limit) <= 2^28");
  }
  Vector delayed = delay_chances();
  if (delayed.empty()) return;
  if (delayed.size() >= state.starts.size()) missed_chance_ = delayed.back();
  service_.emplace(state, state.service, delayed.size(), total);
  vacation_.emplace(state, state.vacation, delayed.size(), total);
  deeper_ = shares_ahead(delayed.size());
  for (std::size_t n = 0; n < delayed.size(); ++n) delayed[n] *= deeper_[n];
  // To leave out the same customers at every s changes the law by no more than their share.
  trim_tail(delayed, 1e4 * state.floor);
  accumulate_tails(deeper_, 0.0);
  deeper_.resize(delayed.size());
}

/// At [n], a bound on the chance that a customer with base + n ahead is delayed, while it counts.
/// A delay needs fewer than N - 1 arrivals while all but N of those ahead are served.
Vector ThresholdDelay::delay_chances() const {
  const Queue& queue = state_.queue;
  const PeriodStarts& starts = state_.starts;
  const std::size_t behind = queue.threshold - 1;
  const std::size_t batches = std::max(state_.service.batches, state_.vacation.batches);
  const std::size_t own = queue.is_finite() ? no_bound : starts.size() + 1024;
  const std::size_t most = std::min(
      queue.capacity, starts.base() + starts.size() + std::min(own, queue.batch->reach(batches)));
  const Vector in_service = cut_arrivals(queue, *queue.service, behind, fine_floor).head;
  const Vector in_vacation = cut_arrivals(queue, *queue.vacation, behind, fine_floor).head;
  Vector chances(std::min(behind, most), 1);
  for (Vector few{1}; chances.size() < most && chances.back() > negligible; check_interrupt()) {
    few = convolve(few, in_service, behind);
    if ((chances.size() + 1 - behind) % queue.limit == 0) few = convolve(few, in_vacation, behind);
    std::ranges::replace_if(few, [](double term) { return term < fine_floor * fine_floor; }, 0);
    chances.push_back(sum(few));
  }
  // Near a full buffer, arrivals do not add to those behind.
  if (chances.size() + queue.threshold > queue.capacity) chances.assign(most, 1);
  return {chances.begin() + static_cast<std::ptrdiff_t>(std::min(starts.base(), chances.size())),
          chances.end()};
}

/// At [n], the share of the customers who have base + n ahead.
Vector ThresholdDelay::shares_ahead(std::size_t size) const {
  const PeriodStarts& starts = state_.starts;
  Vector services;
  Vector vacations;
  for (std::size_t n = 0; n < std::min(size, starts.size()); ++n) {
    services.push_back(sum(std::span(starts.row(n) + 1, state_.queue.limit)) / total_);
    vacations.push_back(starts.row(n)[0] / total_);
  }
  Vector shares = convolve(services, service_->ahead(), size);
  add_to(shares, convolve(vacations, vacation_->ahead(), size));
  shares.resize(size);
  return shares;
}

std::size_t ThresholdDelay::direct_rows() const {
  const Queue& queue = state_.queue;
  if (depth() + queue.threshold > queue.capacity) return deeper_.size();
  // With N - 1 ahead, a cycle passes without delay.
  const std::size_t behind = queue.threshold - 1;
  return std::min(behind - std::min(behind, state_.starts.base()) + queue.limit, deeper_.size());
}

double ThresholdDelay::cost() const {
  if (deeper_.empty()) return 0;
  const std::size_t behind = state_.queue.threshold - 1;
  const std::size_t rows = std::min(direct_rows(), service_->ahead().size());
  return static_cast<double>(depth() * std::min(behind, state_.queue.limit)) *
             static_cast<double>((behind + 8) * (behind + rows + 8)) / 4 +
         8 * state_.queue.regularity().cost;
}

template <class Discount>
typename Discount::Number ThresholdDelay::operator()(
    const Discount& discount, const Discounts<typename Discount::Number>& known) const {
  using Number = typename Discount::Number;
  if (deeper_.empty()) return {};
  const Queue& queue = state_.queue;
  const std::size_t limit = queue.limit;
  const std::size_t base = state_.starts.base();
  Delays<Number> delays(queue, discount, known);
  const Rows<Number>& rows = delays.after_service();
  const auto sums_for = [&](const Splits& splits, const std::vector<Number>& residuals) {
    const std::size_t height = std::min(direct_rows(), splits.ahead().size());
    return DelaySums<Number>(state_.starts, residuals, height, rows.width);
  };
  DelaySums<Number> in_service = sums_for(*service_, known.in_service);
  DelaySums<Number> in_vacation = sums_for(*vacation_, known.in_vacation);
  for (std::size_t ahead = 0; ahead < depth(); ++ahead) {
    if (ahead % 4 == 0) check_interrupt();
    const std::size_t room = queue.capacity - 1 - ahead;
    delays.advance(ahead);
    in_vacation.add(0, ahead, delays.after_vacation(), room);
    for (std::size_t r = 0; r < std::min(rows.height(), ahead + 1) && room > 0; ++r) {
      in_service.add((r + limit - 1 - ahead % limit) % limit + 1, ahead, rows[r], room - 1);
    }
    // Once no new delays arise, they cannot grow.
    const bool settled = ahead + 1 >= queue.threshold || discount.drops(delays.plain());
    const double share = deeper_[ahead - std::min(ahead, base)];
    if (settled && all_drop(discount, std::span<const Number>(rows.terms), share)) break;
  }
  const auto total = [&](const Splits& splits, DelaySums<Number>& sums) {
    const auto ahead = first(splits.ahead(), deeper_.size());
    return sums.full() +
           splits.weigh(continued(sums.rest(), delays, limit, ahead, 1 / total_, discount),
                        discount);
  };
  return total(*service_, in_service) + total(*vacation_, in_vacation);
}

template Complex ThresholdDelay::operator()(const AtPoint&, const Discounts<Complex>&) const;
template Series ThresholdDelay::operator()(const AsSeries&, const Discounts<Series>&) const;

}  // namespace qcore::detail::limited
