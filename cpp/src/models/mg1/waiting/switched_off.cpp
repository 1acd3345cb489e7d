#include "models/mg1/waiting/switched_off.hpp"

namespace qcore::detail {

SwitchedOff::SwitchedOff(const Queue& queue, Vector off)
    : queue_(queue),
      off_(std::move(off)),
      masses_(queue.batch->masses(queue.threshold)),
      tails_(queue.batch->tails(queue.threshold)),
      places_(
          with_places(off_, *queue.batch, queue.is_finite() ? queue.capacity : small_point_terms)) {
  trim(masses_, 0);
  trim(places_, vanishing);  // Left of the axis, high powers would magnify their rounding.
}

template <class Number>
std::vector<Number> SwitchedOff::until_threshold(const Number& arrival) const {
  std::vector<Number> until(queue_.threshold);
  for (std::size_t j = until.size(); j-- > 0;) {
    Number next{};
    for (std::size_t x = 1; x < std::min(masses_.size(), until.size() - j); ++x) {
      next += until[j + x] * masses_[x];
    }
    until[j] = next * arrival + enough(j);
    if (j % 1024 == 1023) check_interrupt();
  }
  return until;
}

/// The sum of f^m (1 - g_m), over s / (s + rate).
template <class Number>
Number SwitchedOff::shortfall(const std::vector<Number>& until, const Number& service) const {
  Number rest{};
  Number sum{};
  for (std::size_t j = off_.size(); j-- > 1;) {
    rest += until[j] * off_[j];
    sum = sum * service + rest;
    if (j % 16384 == 0) check_interrupt();
  }
  return sum;
}

SwitchedOff::Sum SwitchedOff::sum(Transform arrival, Transform service) const {
  const std::vector<Complex> until = until_threshold(arrival.value);
  const Complex f = service.value;
  const Complex delay = -arrival.complement * shortfall(until, f);
  if (magnitude(f) > small_point) {
    const Complex undelayed =
        queue_.is_finite()
            ? polynomial_at(places_, f)
            : polynomial_at(off_, f) * (1.0 + queue_.batch->later_places_at(service));
    return {undelayed + delay - first(), delay};
  }
  // Here the delay cancels the rest, so g_m is summed upwards.
  Complex later = 0;
  for (std::size_t x = 1; x < masses_.size(); ++x) later += masses_[x] * until[x] * arrival.value;
  Complex discount = first() + later;
  Complex served = 1;
  for (std::size_t m = 1; m < std::min(places_.size(), small_point_terms); ++m) {
    discount = m + 1 < queue_.threshold
                   ? discount + arrival.complement * term_at(off_, m) * until[m]
                   : places_[m];
    later += (served *= f) * discount;
  }
  return {later, delay};
}

SwitchedOff::Sum SwitchedOff::operator()(Complex s, Transform service) const {
  if (masses_.empty()) return sum({0, 1}, service);  // every batch reaches the threshold
  if (s.real() <= -queue_.rate) return {infinity, infinity};
  const Complex inverse = reciprocal(s + queue_.rate);
  return sum({queue_.rate * inverse, s * inverse}, service);
}

double SwitchedOff::later_atom(double instant) const {
  return instant == 0 ? 0 : sum({0, 1}, {instant, 1 - instant}).later.real();
}

Series SwitchedOff::delay(const Series& service) const {
  const Series arrival = 1 / Series::line(1, -1 / Extended(queue_.rate), service.size() - 1);
  return arrival.with_constant(0) * shortfall(until_threshold(arrival), service);
}

Series SwitchedOff::whole(const Series& service) const {
  return polynomial_at(places_, service) + delay(service);
}

}  // namespace qcore::detail
