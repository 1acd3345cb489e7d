#include "models/threshold_delay.hpp"

#include <bit>
#include <numbers>

#include "numerics/fft.hpp"

namespace qcore::detail {
namespace {

/// The sum, given by total[t] the customers of a vacation that sees t arrive, each weighted by
/// exp(-sR) f^ahead. `leaves` is 1 - omega_0, and `lost` is 1 - h.
template <class Number>
Number further_vacations(const Idle& idle, std::size_t threshold, const Number& service,
                         const std::vector<Number>& total, const std::vector<Number>& arrivals,
                         const Number& leaves, const Number& lost) {
  std::vector<Number> extra(threshold);  // Theta_n - 1
  Number sum{};
  for (std::size_t n = threshold; n-- > 0;) {
    Number later = -lost;
    for (std::size_t d = 1; d < std::min(arrivals.size(), threshold - n); ++d) {
      later += arrivals[d] * extra[n + d];
    }
    extra[n] = later / leaves;
    Number own{};
    for (std::size_t t = 1; t < std::min(total.size(), threshold - n); ++t) {
      own += total[t] * extra[n + t];
    }
    sum = sum * service + own * term_at(idle.vacations, n);
    if (n % 64 == 0) check_interrupt();
  }
  return sum;
}

/// total[t] for t < width, from its generating function in z. Those ahead of the customer carry z f
/// and those behind z, which makes it a divided difference of the vacation's transform.
std::vector<Complex> vacation_totals(const Queue& queue, Complex s, Transform service,
                                     std::size_t width) {
  // Aliasing is radius^points = 1e-16, and rounding grows by radius^-width, at most 10.
  const std::size_t points = std::bit_ceil(16 * width);
  const double depth =
      37 / static_cast<double>(points) + std::max(0.0, std::log(std::abs(service.value)));
  std::vector<Complex> values(points);
  for (std::size_t k = 0; k < points; ++k) {
    const Transform z = decay(
        {depth, -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(points)});
    const Complex behind = s + queue.theta(z);
    const Complex ahead = queue.theta(z * service);
    const Complex difference =
        queue.vacation->transform(behind).complement - queue.vacation->transform(ahead).complement;
    values[k] = queue.rate * queue.batch->split_at(z, service) * difference / (behind - ahead);
    if (k % 1024 == 1023) check_interrupt();
  }
  std::vector<Complex> total = coefficients_from_circle(values);
  total.resize(width);
  for (std::size_t t = 0; t < width; ++t) total[t] *= std::exp(depth * static_cast<double>(t));
  return total;
}

/// By size x of a batch: its probability times the sum of f^l over its places l < x.
std::vector<Series> own_batch(const Vector& masses, const Series& service) {
  std::vector<Series> terms(masses.size());
  Series places;
  for (std::size_t x = 1; x < masses.size(); ++x) {
    places = places * service + 1;
    terms[x] = places * masses[x];
  }
  return terms;
}

/// The same as a series. With i batches before the customer's and k after it, the term of order m
/// is C(k + m, m) P(A = i + k + 1 + m) / rate^m, which is a count of the size-biased vacation.
std::vector<Series> vacation_totals(const Queue& queue, const Series& service, std::size_t size) {
  const std::size_t order = service.size() - 1;
  const Series moments = queue.vacation->moment_series(order);
  std::vector<Vector> biased;
  std::size_t width = 0;
  for (std::size_t m = 0; m <= order; ++m) {
    biased.push_back(queue.vacation->counts(queue.rate, size, m).mass);
    trim(biased.back(), negligible * std::min(1.0, queue.rate * queue.vacation->mean()) /
                            power(static_cast<double>(size), std::min<std::size_t>(order, 8)));
    width = std::max(width, biased.back().size());
  }
  const Vector masses = queue.batch->masses(size);
  std::vector<Series> before(masses.size());  // one batch ahead
  Series served = 1;
  for (std::size_t x = 1; x < masses.size(); ++x) before[x] = (served *= service) * masses[x];
  std::vector<Series> sum;
  for (std::size_t i = std::max<std::size_t>(width, 1) - 1; i-- > 0; check_interrupt()) {
    Counts<Series> after;
    for (std::size_t k = 0; i + k + 1 < width; ++k) {
      std::vector<Wide> terms(order + 1);
      Wide share = 1;  // of the biased count in which all m marks fall after the customer
      for (std::size_t m = 0; m <= order; ++m) {
        terms[m] = moments[m] * share * term_at(biased[m], i + k + 1);
        share *= static_cast<double>(k + m + 1) / static_cast<double>(i + k + m + 2);
      }
      after.head.emplace_back(std::move(terms));
    }
    const std::vector<Series> behind = compound(std::move(after), *queue.batch, size).head;
    sum = convolve(sum, before, size);
    sum.resize(std::max(sum.size(), behind.size()));
    for (std::size_t t = 0; t < behind.size(); ++t) sum[t] += behind[t];
  }
  return convolve(sum, own_batch(masses, service), size);
}

}  // namespace

Complex threshold_delay(const Queue& queue, const Idle& idle, Complex s) {
  if (queue.threshold <= queue.batch->smallest() || s == 0.0) return 0;
  const InputLaw& vacation = *queue.vacation;
  const Complex leaves = vacation.transform(s + queue.rate).complement;
  if (s.imag() == 0 && !(leaves.real() > 0)) return infinity;
  Vector reach = exceedances(arrivals(queue, vacation, queue.threshold), queue.threshold);
  trim(reach, discounted_floor(s) * reach[0]);
  const Transform service = queue.service->transform(s);
  return further_vacations(
      idle, queue.threshold, service.value,
      vacation_totals(queue, s, service, std::min(reach.size() + 1, queue.threshold)),
      arrivals(queue, vacation, queue.threshold, s).head, leaves, vacation.transform(s).complement);
}

Series threshold_delay(const Queue& queue, const Idle& idle, std::size_t order) {
  if (queue.threshold <= queue.batch->smallest()) return 0;
  const InputLaw& vacation = *queue.vacation;
  const Series service = queue.service->moment_series(order);
  const std::vector<Series> counts = arrival_moments(queue, vacation, queue.threshold, order).head;
  return further_vacations(
      idle, queue.threshold, service, vacation_totals(queue, service, queue.threshold), counts,
      (-counts[0]).with_constant(vacation.transform(queue.rate).complement.real()),
      (-vacation.moment_series(order)).with_constant(0));
}

}  // namespace qcore::detail
