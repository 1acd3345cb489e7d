#include "models/mg1/waiting/threshold_delay.hpp"

#include <bit>
#include <numbers>

#include "models/mg1/waiting/split_moments.hpp"
#include "numerics/sequences/convolve.hpp"
#include "numerics/sequences/fft.hpp"

namespace qcore::detail {
namespace {

/// The sum, where total[t] holds the customers of a vacation that sees t arrive, each weighted by
/// exp(-sR) f^ahead. `leaves` is 1 - omega_0, and `lost` is 1 - h.
template <class Number>
Number further_vacations(const Vector& vacations, std::size_t threshold, const Number& service,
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
    sum = sum * service + own * term_at(vacations, n);
    if (n % 64 == 0) check_interrupt();
  }
  return sum;
}

/// total[t] for t < width, from values of its generating function on a circle. Those ahead of the
/// customer carry z f and those behind z, which makes it a divided difference of h.
std::vector<Complex> totals_from_circle(const Queue& queue, Complex s, Transform service,
                                        std::size_t width) {
  // Aliasing is radius^points = 1e-16, and rounding grows by radius^-width, at most 10.
  const std::size_t points = std::bit_ceil(16 * width);
  const double depth =
      37 / static_cast<double>(points) + std::max(0.0, std::log(std::abs(service.value)));
  std::vector<Complex> values(points);
  for (std::size_t k = 0; k < points; ++k) {
    const Transform z = delay_transform(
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
template <class Number>
std::vector<Number> own_batch(const Vector& masses, const Number& service) {
  std::vector<Number> terms(masses.size());
  Number places{};
  for (std::size_t x = 1; x < masses.size(); ++x) {
    places = places * service + 1.0;
    terms[x] = places * masses[x];
  }
  return terms;
}

/// total[t] as a series.
std::vector<Series> total_moments(const Queue& queue, const Series& service, std::size_t size) {
  const SplitMoments splits(queue.rate, *queue.vacation, size, service.size() - 1);
  const Vector masses = queue.batch->masses(size);
  std::vector<Series> before(masses.size());  // one batch ahead
  Series served = 1;
  for (std::size_t x = 1; x < masses.size(); ++x) before[x] = (served *= service) * masses[x];
  std::vector<Series> sum;
  for (std::size_t i = splits.width(); i-- > 0; check_interrupt()) {
    Counts<Series> after;
    for (std::size_t k = 0; i + k < splits.width(); ++k) after.head.push_back(splits.at(i, k));
    const std::vector<Series> behind = compound(std::move(after), *queue.batch, size).head;
    sum = convolve(sum, before, size);
    sum.resize(std::max(sum.size(), behind.size()));
    for (std::size_t t = 0; t < behind.size(); ++t) sum[t] += behind[t];
  }
  return convolve(sum, own_batch(masses, service), size);
}

}  // namespace

ThresholdDelay::ThresholdDelay(const Queue& queue, const Vector& vacations) : queue_(queue) {
  if (vacations.empty() || queue.threshold <= queue.batch->smallest()) return;
  vacations_ = vacations;
  counts_ = arrivals(queue, *queue.vacation, queue.threshold).head;
  leaves_ = queue.vacation->transform(queue.rate).complement.real();
}

std::vector<Complex> ThresholdDelay::totals(Complex s, Transform service,
                                            const std::vector<Complex>& discounted,
                                            Complex leaves) const {
  std::size_t width = counts_.size();
  while (width > 2 && counts_[width - 1] <= discounted_floor(s) * leaves_) --width;
  width = std::min(std::max(width, discounted.size()) + 1, queue_.threshold);
  const std::vector<Complex> batch = own_batch(queue_.batch->masses(width), service.value);
  // Dividing the two series term by term is quick, and stable unless the queue is overloaded.
  const Complex feedback = queue_.rate * service.complement / s;
  double growth = 0;
  for (const Complex term : batch) growth += std::abs(feedback * term);
  if (power(growth, width) > 16) return totals_from_circle(queue_, s, service, width);
  std::vector<Complex> quotient(width);
  Complex served = 1;
  for (std::size_t t = 0; t < width; ++t, served *= service.value) {
    const Complex difference =
        t == 0 ? leaves - leaves_ : term_at(counts_, t) * served - term_at(discounted, t);
    Complex earlier = 0;
    for (std::size_t x = 1; x < std::min(batch.size(), t + 1); ++x)
      earlier += batch[x] * quotient[t - x];
    quotient[t] = queue_.rate / s * difference + feedback * earlier;
  }
  return convolve(quotient, batch, width);
}

Complex ThresholdDelay::operator()(Complex s) const {
  if (vacations_.empty() || s == 0.0) return 0;
  const InputLaw& vacation = *queue_.vacation;
  const Complex leaves = vacation.transform(s + queue_.rate).complement;
  if (s.imag() == 0 && !(leaves.real() > 0)) return infinity;
  const Transform service = queue_.service->transform(s);
  const std::vector<Complex> counts = arrivals(queue_, vacation, queue_.threshold, s).head;
  return further_vacations(vacations_, queue_.threshold, service.value,
                           totals(s, service, counts, leaves), counts, leaves,
                           vacation.transform(s).complement);
}

Series ThresholdDelay::operator()(std::size_t order) const {
  if (vacations_.empty()) return 0;
  const InputLaw& vacation = *queue_.vacation;
  const Series service = queue_.service->moment_series(order);
  const std::vector<Series> counts =
      arrival_moments(queue_, vacation, queue_.threshold, order).head;
  return further_vacations(vacations_, queue_.threshold, service,
                           total_moments(queue_, service, queue_.threshold), counts,
                           (-counts[0]).with_constant(leaves_),
                           (-vacation.moment_series(order)).with_constant(0));
}

}  // namespace qcore::detail
