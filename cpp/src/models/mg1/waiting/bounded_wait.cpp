// The transform and the moments of the wait in a finite buffer.

#include <algorithm>

#include "models/mg1/waiting/waiting_time.hpp"

namespace qcore::detail {
namespace {

/// From residuals by the batches that came before, to those by the customers.
std::vector<Complex> by_customers(std::vector<Complex> residuals, const BatchLaw& batch,
                                  std::size_t room) {
  return compound<Complex>({std::move(residuals)}, batch, room).head;
}

/// Power by power, in doubles, which is many times quicker. The first residual is the longest.
std::vector<Series> by_customers(std::vector<Series> residuals, const BatchLaw& batch,
                                 std::size_t room) {
  if (batch.is_single()) return residuals;
  const Series longest = residuals.front();
  std::vector<std::vector<Extended>> terms;
  for (std::size_t m = 0; m < longest.size() && !longest[m].is_zero(); ++m) {
    Vector shares(residuals.size());
    for (std::size_t i = 0; i < shares.size(); ++i)
      shares[i] = (residuals[i][m] / longest[m]).value();
    shares = compound<double>({std::move(shares)}, batch, room).head;
    terms.resize(shares.size(), std::vector<Extended>(longest.size()));
    for (std::size_t n = 0; n < shares.size(); ++n) terms[n][m] = longest[m] * shares[n];
  }
  return terms.empty() ? residuals : std::vector<Series>(terms.begin(), terms.end());
}

/// The sum of weight[j] f^j times the customers of one period who fit into room - j places, each
/// weighted by exp(-sR) f^(those ahead who came in that period).
///
/// With a `discount` d, the `service` must be f d, and the sum is multiplied by d^(room - 1).
template <class Number>
Number accepted(const Vector& weight, std::vector<Number> residuals, const Number& service,
                const BatchLaw& batch, std::size_t room,
                const std::optional<Number>& discount = {}) {
  if (room == 0 || residuals.empty()) return {};
  residuals.resize(std::min(residuals.size(), room));
  std::vector<Number> fitting =
      with_places(by_customers(std::move(residuals), batch, room), batch, room);
  if (discount) fitting.resize(room);
  Number served = 1.0;
  for (std::size_t c = 1; c < fitting.size(); ++c) {
    fitting[c] =
        (discount ? fitting[c - 1] * *discount : fitting[c - 1]) + fitting[c] * (served *= service);
  }
  const std::size_t count = std::min(weight.size(), room);
  const auto least = static_cast<std::size_t>(
      std::ranges::find_if(weight, [](double w) { return w > 0; }) - weight.begin());
  Number sum{};
  for (std::size_t j = count; j-- > least;) {
    sum = sum * service + fitting[std::min(room - j, fitting.size()) - 1] * weight[j];
    if (j % 16384 == 16383) check_interrupt();
  }
  return sum * power(service, least);
}

}  // namespace

/// The customers of a cycle who arrive during a service or a vacation.
template <class Number, class Point>
Number WaitingTime::bounded_sum(Point point, const Number& service) const {
  const Weights& own = weights();
  const std::size_t capacity = queue_.capacity;
  Number sum{};
  if (capacity > 1 && !own.starts.empty()) {
    sum = accepted(own.starts, own.service->residuals(point), service, *queue_.batch, capacity - 1);
  }
  if (own.absences.empty()) return sum;
  if constexpr (std::is_same_v<Point, Complex>) {
    // In overload the idle periods hold too few customers to show, unless a tail is sought.
    const double share = own.unit * own.idle.length(queue_) * queue_.batch->mean();
    if (share <= discounted_floor(point) && !own.starts.empty()) return sum;
  }
  const Number away =
      accepted(own.absences, own.vacation->residuals(point), service, *queue_.batch, capacity);
  return sum + (away + (*own.delay)(point)) * own.unit;
}

Transform WaitingTime::bounded_transform(Complex s) const {
  const Weights& own = weights();
  const Transform f = queue_.capacity > 1 ? queue_.service->transform(s) : Transform{1, 0};
  const bool away = own.off || !own.absences.empty();
  const Complex absence = away ? queue_.vacation->transform(s).value : 1;
  if (!is_finite(f.value) || !is_finite(absence)) return divergent;
  const auto delayed = [&](Complex point, Transform service, Complex setup) {
    const Complex sum = bounded_sum(point, service.value);
    return own.off ? sum + switched_off((*own.off)(point, service), setup) : sum;
  };
  const Complex value = delayed(s, f, absence);
  const double total = delayed_.get([&] { return delayed(0, {1, 0}, 1).real(); });
  const Transform places = later_places(f);
  const double ready = own.unit * own.idle.ready;
  return {value + ready * places.value, total - value + ready * places.complement};
}

/// The services that a full buffer holds between the one in progress and the last to come.
double WaitingTime::tail_start() const {
  if (!queue_.is_finite() || queue_.capacity < 3) return 0;
  return static_cast<double>(queue_.capacity - 2) * queue_.service->mean();
}

Complex WaitingTime::shifted_transform(Complex s) const {
  const Weights& own = weights();
  const std::size_t capacity = queue_.capacity;
  const Complex discount = std::exp(s * queue_.service->mean());
  const Complex service = queue_.service->transform(s).value * discount;
  const auto customers = [&](const Vector& weight, std::vector<Complex> residuals,
                             std::size_t room) {
    const auto sum =
        accepted<Complex>(weight, std::move(residuals), service, *queue_.batch, room, discount);
    return room < capacity ? sum : sum / discount;
  };
  Complex sum = 0;
  if (own.idle.ready > 0) sum += customers({own.unit * own.idle.ready}, {1}, capacity);
  if (!own.starts.empty()) sum += customers(own.starts, own.service->residuals(s), capacity - 1);
  if (!own.off && own.absences.empty()) return sum;
  const Complex absence = queue_.vacation->transform(s).value;
  if (!is_finite(absence)) return infinity;
  Complex delay = (*own.delay)(s);
  if (own.off) {
    sum += own.unit * absence * customers(own.idle.off, {1}, capacity);
    delay = absence * (*own.off)(s, queue_.service->transform(s)).delay;
  }
  if (delay != 0.0) delay *= std::exp(s * tail_start());
  return sum + own.unit * (customers(own.absences, own.vacation->residuals(s), capacity) + delay);
}

Series WaitingTime::bounded_series(std::size_t order) const {
  const Weights& own = weights();
  const Series service =
      queue_.capacity > 1 ? queue_.service->moment_series(order) : Series(1).truncated(order);
  const Series found_idle = own.off
                                ? own.off->whole(service) * queue_.vacation->moment_series(order)
                                : polynomial_at(own.places, service) * own.idle.ready;
  return bounded_sum(order, service) + found_idle * own.unit;
}

}  // namespace qcore::detail
