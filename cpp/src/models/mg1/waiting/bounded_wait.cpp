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

/// The customers of one period who fit into the room, by those ahead who came in that period.
template <class Number>
std::vector<Number> by_places(std::vector<Number> residuals, const BatchLaw& batch,
                              std::size_t room) {
  if (room == 0 || residuals.empty()) return {};
  residuals.resize(std::min(residuals.size(), room));
  return with_places(by_customers(std::move(residuals), batch, room), batch, room);
}

/// The sum of weight[j] f^j times the customers of one period who fit into room - j places, each
/// weighted by exp(-sR) f^(those ahead who came in that period). `fitting` is `by_places`.
///
/// With a `discount` d, the `service` must be f d, and the sum is multiplied by d^(room - 1).
template <class Number>
Number accepted(const Vector& weight, std::vector<Number> fitting, const Number& service,
                std::size_t room, const std::optional<Number>& discount = {}) {
  if (fitting.empty()) return {};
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

/// Left of the axis, the powers of f that go with vanishing terms may overflow. Those terms are
/// found once, by their probabilities, since a cut that moved with s would not be analytic.
template <class Number, class Point>
std::vector<Number> WaitingTime::fitting(const ResidualTime& period, std::size_t room,
                                         Point point) const {
  const BatchLaw& batch = *queue_.batch;
  std::vector<Number> terms = by_places(period.residuals(point), batch, room);
  if constexpr (std::is_same_v<Point, Complex>) {
    if (point.real() >= 0 || batch.is_single()) return terms;
    const std::size_t reach = reaches_.get(&period, [&] {
      // Right of the axis, the residuals themselves would be cut.
      std::vector<Complex> chances = by_places(period.residuals(Complex(-vanishing)), batch, room);
      trim(chances, vanishing);
      return chances.size();
    });
    terms.resize(std::min(terms.size(), reach));
  }
  return terms;
}

/// The customers of a cycle who arrive during a service or a vacation.
template <class Number, class Point>
Number WaitingTime::bounded_sum(Point point, const Number& service) const {
  const Weights& own = weights();
  const std::size_t capacity = queue_.capacity;
  Number sum{};
  if (capacity > 1 && !own.starts.empty()) {
    sum = accepted(own.starts, fitting<Number>(*own.service, capacity - 1, point), service,
                   capacity - 1);
  }
  if (own.absences.empty()) return sum;
  if constexpr (std::is_same_v<Point, Complex>) {
    // In overload the idle periods hold too few customers to show, unless a tail is sought.
    const double share = own.unit * own.idle.length(queue_) * queue_.batch->mean();
    if (share <= discounted_floor(point) && !own.starts.empty()) return sum;
  }
  const Number away =
      accepted(own.absences, fitting<Number>(*own.vacation, capacity, point), service, capacity);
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

/// Each service and absence is taken over its transform at the real part of s. The whole is taken
/// over that of the longest wait: an absence, and a service for all the places but one.
Complex WaitingTime::bounded_log_transform(Complex s) const {
  const Weights& own = weights();
  const std::size_t capacity = queue_.capacity;
  const bool away = own.off || !own.absences.empty();
  const double service_size = capacity > 1 ? queue_.service->log_transform(s.real()).real() : 0;
  const double absence_size = away ? queue_.vacation->log_transform(s.real()).real() : 0;
  if (!(service_size + absence_size < infinity)) return infinity;
  const Complex service =
      capacity > 1 ? decay(service_size - queue_.service->log_transform(s)).value : 1;
  const auto customers = [&](const Vector& weight, std::vector<Complex> residuals,
                             std::size_t room) {
    return accepted<Complex>(weight, by_places(std::move(residuals), *queue_.batch, room), service,
                             room, std::exp(-service_size));
  };
  const double longest = static_cast<double>(capacity - 1) * service_size + absence_size;
  Complex at_work = 0;
  if (own.idle.ready > 0) at_work += customers({own.unit * own.idle.ready}, {1}, capacity);
  if (capacity > 1 && !own.starts.empty())
    at_work += customers(own.starts, own.service->scaled_residuals(s, service_size), capacity - 1);
  Complex sum = at_work * std::exp(-absence_size);
  if (away) {
    Complex absent =
        customers(own.absences, own.vacation->scaled_residuals(s, absence_size), capacity);
    Complex delay = (*own.delay)(s);
    if (own.off) {
      const Complex setup = decay(absence_size - queue_.vacation->log_transform(s)).value;
      absent += setup * customers(own.idle.off, {1}, capacity);
      delay = (*own.off)(s, queue_.service->transform(s)).delay;
      if (delay != 0.0) absent += setup * std::exp(std::log(delay) + absence_size - longest);
    } else if (delay != 0.0) {
      absent += std::exp(std::log(delay) - longest);
    }
    sum += own.unit * absent;
  }
  // The sum must stand clear of the error of the scaled residuals.
  const auto error_of = [&](double size) {
    return size < overflowing_exponent ? 0 : static_cast<double>(capacity) * std::exp(-size);
  };
  const double error =
      vanishing + error_of(service_size) * std::exp(-absence_size) + error_of(absence_size);
  if (!is_finite(sum) || (s.imag() == 0 && !(epsilon * sum.real() > error))) return infinity;
  return longest + std::log(sum);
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
