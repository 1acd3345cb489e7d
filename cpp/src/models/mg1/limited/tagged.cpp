#include "models/mg1/limited/tagged.hpp"

#include "models/mg1/limited/cycle_fold.hpp"

namespace qcore::detail::limited {
namespace {

std::size_t most_batches(const Queue& queue, const InputLaw& law, std::size_t size, double floor) {
  const Queue batches{queue.rate, queue.service, Access::share<BatchLaw>(Batch(1))};
  const Counts<double> counts = cut_arrivals(batches, law, 8 * size, floor);
  return counts.beyond > 0 ? max_table : counts.head.size();
}

/// How many factors make a discount negligible, to a power of two, or else `most`.
template <class Discount, class Number>
std::size_t until_dropped(const Discount& discount, Number factor, std::size_t most) {
  std::size_t count = 1;
  for (; count < most && !discount.drops(factor); count *= 2) factor *= factor;
  return std::min(count, most);
}

bool is_below(Complex value, double floor) { return magnitude(value) < floor; }
bool is_below(const Series& /*value*/, double /*floor*/) { return false; }

/// f^c h^floor(c / L) for `size` numbers c from `start` on, or until it vanishes.
template <class Number>
std::vector<Number> whole_periods(const Discounts<Number>& known, std::size_t limit,
                                  std::size_t start, std::size_t size) {
  std::vector<Number> plain{power(known.service, start) * power(known.vacation, start / limit)};
  for (std::size_t c = start + 1; plain.size() < size && !is_below(plain.back(), negligible); ++c) {
    plain.push_back(plain.back() * known.service);
    if (c % limit == 0) plain.back() *= known.vacation;
  }
  return plain;
}

/// The discount of the plain waits of those who arrive in one kind of period, but for the services
/// of those who waited as it started.
template <class Number>
class Outlook {
 public:
  Outlook(const Discounts<Number>& known, const std::vector<Number>& residuals, std::size_t limit)
      : residuals_(residuals),
        plain_(whole_periods(known, limit, 0, residuals.size())),
        vacation_(known.vacation),
        sums_(limit),
        values_(limit) {}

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
  std::vector<Number> plain_;
  const Number& vacation_;
  std::vector<Number> sums_;
  std::vector<Number> values_;
  std::size_t admitted_ = 0;
};

}  // namespace

PeriodStarts::PeriodStarts(const Reduced& reduced, const Vector& found, std::size_t top,
                           std::size_t size, double floor)
    : base_(reduced.base), weights_(0, reduced.queue.limit + 1) {
  const auto store = [&](std::size_t l, std::span<const double> waiting) {
    const std::size_t count = std::min(waiting.size(), size);
    if (weights_.height() < count) weights_.resize(count);
    for (std::size_t n = 0; n < count; ++n) weights_[n][l] = waiting[n];
  };
  std::size_t l = 0;
  store(0, follow_visits(reduced.queue, found, top, floor,
                         [&](std::span<const double> waiting) { store(++l, waiting); }));
}

TaggedPeriod::TaggedPeriod(const Queue& queue, const InputLaw& law, std::size_t room, double floor)
    : time(law),
      period(queue.rate, law, room),
      batches(most_batches(queue, law, room + queue.threshold, floor)) {}

ArrivalState::ArrivalState(Queue model, PeriodStarts periods, std::size_t most, double least)
    : queue(std::move(model)),
      starts(std::move(periods)),
      room(most),
      floor(least),
      service(queue, *queue.service, room, floor),
      vacation(queue, *queue.vacation, room, floor) {}

template <class Discount>
Discounts<typename Discount::Number> discounts(const ArrivalState& state, const Discount& discount,
                                               const Vector& window) {
  using Number = typename Discount::Number;
  const Queue& queue = state.queue;
  const BatchLaw& batch = *queue.batch;
  const bool waits_for_services = queue.capacity > 1;
  Discounts<Number> known{waits_for_services ? discount.of(*queue.service) : Number(1.0),
                          discount.of(*queue.vacation),
                          {},
                          {}};
  const Number cycle = power(known.service, queue.limit) * known.vacation;
  // Nobody counts whose wait is discounted to nothing by those ahead from the same period.
  const std::size_t size = std::min(until_dropped(discount, known.service, state.room),
                                    queue.limit * until_dropped(discount, cycle, state.room));
  const auto residuals = [&](const TaggedPeriod& during) {
    std::vector<Number> batches = discount.residuals(during.period);
    batches.resize(std::min({batches.size(), size, during.batches}));
    for (std::size_t i = 0; i < batches.size(); ++i) {
      batches[i] = batches[i] * ((window.empty() ? 1 : window[i]) / batch.mean());
    }
    if (!queue.is_finite()) return CycleFold<Number>(batch, queue.limit, cycle).ahead(batches);
    std::vector<Number> customers =
        with_places(compound<Number>({std::move(batches)}, batch, size).head, batch, size);
    while (!customers.empty() && is_below(customers.back(), deep_floor)) customers.pop_back();
    return customers;
  };
  if (waits_for_services) known.in_service = residuals(state.service);
  known.in_vacation = residuals(state.vacation);
  return known;
}

template <class Number>
Number plain_sum(const ArrivalState& state, const Discounts<Number>& known, const Vector& window) {
  const std::size_t limit = state.queue.limit;
  const PeriodStarts& starts = state.starts;
  const std::vector<Number> earlier = whole_periods(known, limit, starts.base(), starts.size());
  Outlook<Number> in_service(known, known.in_service, limit);
  Outlook<Number> in_vacation(known, known.in_vacation, limit);
  Number total{};
  for (std::size_t n = earlier.size(); n-- > 0;) {
    const std::size_t room = state.queue.capacity - starts.base() - n;
    if (room == 0) continue;
    const std::size_t j = (starts.base() + n) % limit;
    const double* row = starts.row(n);
    const Number* after = in_service.with(room - 1).data();
    const Number here = in_vacation.with(room)[j] * row[0] +
                        weighted_sum(row + 1, after + j + 1, limit - j - 1) +
                        weighted_sum(row + limit - j, after, j + 1) * known.vacation;
    total += earlier[n] * here * (window.empty() ? 1 : window[n]);
    if (n % 64 == 0) check_interrupt();
  }
  return total;
}

template Discounts<Complex> discounts(const ArrivalState&, const AtPoint&, const Vector&);
template Discounts<Series> discounts(const ArrivalState&, const AsSeries&, const Vector&);
template Complex plain_sum(const ArrivalState&, const Discounts<Complex>&, const Vector&);
template Series plain_sum(const ArrivalState&, const Discounts<Series>&, const Vector&);

}  // namespace qcore::detail::limited
