#include "models/mg1/limited/equation.hpp"

namespace qcore::detail::limited {
namespace {

/// log(1 - c) + c, for a small c.
Complex log_remainder(Complex c) {
  const Complex logarithm = log1p(-c);
  return -delay_remainder(-logarithm);
}

}  // namespace

double drift(const Queue& queue) {
  return std::fma(static_cast<double>(queue.limit), queue.slack(),
                  -queue.customer_rate() * queue.vacation->mean());
}

Logarithms logarithms(const Queue& queue, Complex x) {
  const Complex theta = queue.theta(delay_transform(-x));
  return {queue.service->log_transform(theta) - x, queue.vacation->log_transform(theta)};
}

Complex phase(const Queue& queue, Complex x) {
  const auto [step, vacation] = logarithms(queue, x);
  return -static_cast<double>(queue.limit) * step - vacation;
}

bool is_between_roots(const Queue& queue, double x) {
  const Complex theta = queue.theta(delay_transform(-x));
  return is_finite(theta) && is_finite(queue.service->transform(theta).value) &&
         is_finite(queue.vacation->transform(theta).value) && phase(queue, x).real() > 0;
}

CycleTransforms cycle_transforms(const Queue& queue, Transform z) {
  const Complex theta = queue.theta(z);
  const Transform service = queue.service->transform(theta);
  const Transform vacation = queue.vacation->transform(theta);
  Transform step{service.value / z.value, (service.complement - z.complement) / z.value};
  const bool near_one =
      magnitude(z.complement) * queue.batch->mean() < 0.25 && magnitude(vacation.complement) < 0.25;
  if (!near_one) return {theta, service, vacation, step, vacation * repeated(step, queue.limit)};
  // The terms of first order in 1 - z cancel to the drift, so they are taken out exactly.
  const Complex bunching = queue.rate * queue.batch->remainder_at(z);
  const auto curvature = [&](const InputLaw& time) {
    return time.transform_remainder(theta) + time.mean() * bunching;
  };
  const Complex service_rest = curvature(*queue.service);
  step.complement = -(queue.slack() * z.complement + service_rest) / z.value;
  const Complex step_rest = (service_rest + queue.slack() * z.complement * z.complement) / z.value +
                            log_remainder(step.complement);
  const Complex exponent = drift(queue) * z.complement +
                           static_cast<double>(queue.limit) * step_rest +
                           curvature(*queue.vacation) + log_remainder(vacation.complement);
  return {theta, service, vacation, step, delay_transform(-exponent)};
}

}  // namespace qcore::detail::limited
