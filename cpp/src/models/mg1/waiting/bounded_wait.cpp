// The transform and the moments of the wait in a finite buffer.

#include <algorithm>

#include "models/mg1/waiting/waiting_time.hpp"

namespace qcore::detail {
namespace {

/// A million terms this small, beside a peak of exp(-10), are below rounding.
constexpr double faint = 1e-27;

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
Number accepted(std::span<const double> weight, std::vector<Number> fitting, const Number& service,
                std::size_t room, const std::optional<Number>& discount = {}) {
  if (fitting.empty()) return {};
  if (discount) fitting.resize(room);
  Number served = 1.0;
  for (std::size_t c = 1; c < fitting.size(); ++c) {
    fitting[c] =
        (discount ? fitting[c - 1] * *discount : fitting[c - 1]) + fitting[c] * (served *= service);
  }
  const std::size_t count = std::min(weight.size(), room);
  Number sum{};
  for (std::size_t j = count; j-- > 0;) {
    sum = sum * service + fitting[std::min(room - j, fitting.size()) - 1] * weight[j];
    if (j % 16384 == 16383) check_interrupt();
  }
  return sum;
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
      // At s = 0 itself, `residuals` would leave out those that are merely negligible.
      std::vector<Complex> chances =
          by_places(period.residuals(Complex(-vanishing)), batch, queue_.capacity);
      trim(chances, vanishing);
      return chances.size();
    });
    terms.resize(std::min(terms.size(), reach));
  }
  return terms;
}

/// In overload nearly every arrival waits for at least this many services. The others count only at
/// an s that discounts so many by more than exp(-10).
std::size_t WaitingTime::least_ahead(Complex s) const {
  const Weights& own = weights();
  const double exponent = s.real() * queue_.service->mean() * static_cast<double>(own.usual_least);
  return exponent < 10 ? own.usual_least : own.least;
}

/// The customers of a cycle who arrive during a service, given that `least` or more are ahead.
template <class Number, class Point>
Number WaitingTime::during_services(Point point, const Number& service, std::size_t least) const {
  const Weights& own = weights();
  if (queue_.capacity == 1 || own.starts.empty()) return {};
  const std::size_t room = queue_.capacity - 1 - least;
  return accepted(std::span(own.starts).subspan(least), fitting<Number>(*own.service, room, point),
                  service, room) *
         power(service, least);
}

template <class Number, class Point>
Number WaitingTime::during_absences(Point point, const Number& service) const {
  const Weights& own = weights();
  if (own.absences.empty()) return {};
  const Number away =
      accepted<Number>(own.absences, fitting<Number>(*own.vacation, queue_.capacity, point),
                       service, queue_.capacity);
  return (away + (*own.delay)(point)) * own.unit;
}

Complex WaitingTime::during_either(Complex s, Complex service) const {
  const Weights& own = weights();
  const std::size_t least = least_ahead(s);
  // Between the peaks of its modulus, so high a power of the service's transform leaves nothing.
  const bool is_lost = s.imag() != 0 && least > 0 && least == own.usual_least &&
                       power(std::norm(service), least) < faint * faint;
  const Complex sum = is_lost ? 0 : during_services(s, service, least);
  if (own.absences.empty()) return sum;
  // In overload the idle periods hold too few customers to show, unless a tail is sought.
  const double share = own.unit * own.idle.length(queue_) * queue_.batch->mean();
  if (share <= discounted_floor(s) && !own.starts.empty()) return sum;
  return sum + during_absences(s, service);
}

Transform WaitingTime::bounded_transform(Complex s) const {
  const Weights& own = weights();
  // If a law's weights miss a sum of 1 by a rounding, high powers of its value drift from `total`.
  const Transform f =
      queue_.capacity > 1 ? from_small_complement(queue_.service->transform(s)) : Transform{1, 0};
  const bool away = own.off || !own.absences.empty();
  const Complex absence = away ? queue_.vacation->transform(s).value : 1;
  if (!is_finite(f.value) || !is_finite(absence)) return divergent;
  const auto delayed = [&](Complex point, Transform service, Complex setup) {
    const Complex sum = during_either(point, service.value);
    return own.off ? sum + switched_off((*own.off)(point, service), setup) : sum;
  };
  const Complex value = delayed(s, f, absence);
  const double total = delayed_.get([&] { return delayed(0, {1, 0}, 1).real(); });
  const Transform places = later_places(f);
  const double ready = own.unit * own.idle.ready;
  return {value + ready * places.value, total - value + ready * places.complement};
}

/// The transform of each service and absence is divided by its value at the real part of s. So the
/// sum is divided by that of the longest wait: an absence, and a service for all places but one.
Complex WaitingTime::bounded_log_transform(Complex s) const {
  const Weights& own = weights();
  const std::size_t capacity = queue_.capacity;
  const bool away = own.off || !own.absences.empty();
  const double log_service = capacity > 1 ? queue_.service->log_transform(s.real()).real() : 0;
  const double log_absence = away ? queue_.vacation->log_transform(s.real()).real() : 0;
  if (!(log_service + log_absence < infinity)) return infinity;
  const Complex service =
      capacity > 1 ? delay_transform(log_service - queue_.service->log_transform(s)).value : 1;
  const auto customers = [&](std::span<const double> weight, std::vector<Complex> residuals,
                             std::size_t room) {
    return accepted<Complex>(weight, by_places(std::move(residuals), *queue_.batch, room), service,
                             room, std::exp(-log_service));
  };
  const double longest = static_cast<double>(capacity - 1) * log_service + log_absence;
  Complex at_work = 0;
  const std::size_t least = least_ahead(s);
  const double ready = own.unit * own.idle.ready;
  if (ready * queue_.batch->mean() > (least > 0 ? negligible : 0))
    at_work += customers({&ready, 1}, {1}, capacity);
  if (const Complex ahead = power(service, least);
      capacity > 1 && !own.starts.empty() && magnitude(ahead) > faint) {
    at_work +=
        ahead * customers(std::span(own.starts).subspan(least),
                          own.service->scaled_residuals(s, log_service), capacity - 1 - least);
  }
  Complex sum = at_work * std::exp(-log_absence);
  if (away) {
    Complex absent =
        customers(own.absences, own.vacation->scaled_residuals(s, log_absence), capacity);
    Complex delay = (*own.delay)(s);
    if (own.off) {
      const Complex setup = delay_transform(log_absence - queue_.vacation->log_transform(s)).value;
      absent += setup * customers(own.idle.off, {1}, capacity);
      delay = (*own.off)(s, queue_.service->transform(s)).delay;
      if (delay != 0.0) absent += setup * std::exp(std::log(delay) + log_absence - longest);
    } else if (delay != 0.0) {
      absent += std::exp(std::log(delay) - longest);
    }
    sum += own.unit * absent;
  }
  // The sum must stand clear of the error of the scaled residuals.
  const auto error_of = [&](double exponent) {
    return exponent < overflowing_exponent ? 0
                                           : static_cast<double>(capacity) * std::exp(-exponent);
  };
  const double error =
      vanishing + error_of(log_service) * std::exp(-log_absence) + error_of(log_absence);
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
  return during_services(order, service, own.least) + during_absences(order, service) +
         found_idle * own.unit;
}

}  // namespace qcore::detail
