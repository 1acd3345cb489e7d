#include "numerics/sequences/sequences.hpp"

#include <cmath>

#include "numerics/numbers/extended.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

TailQuotients tail_quotients(std::span<const Complex> terms, double omitted, Complex x,
                             Complex value, std::size_t size) {
  const double radius = std::abs(x);
  std::vector<Complex> tails(size + 1);
  Vector errors(size + 1, omitted);
  Complex tail = 0;
  double error = omitted;
  for (std::size_t k = terms.size(); k-- > 0;) {
    tail = terms[k] + x * tail;
    error = radius * error + epsilon * (magnitude(terms[k]) + magnitude(tail));
    if (k <= size) {
      tails[k] = tail;
      errors[k] = error;
    }
  }
  tail = value;
  error = epsilon * magnitude(value);
  const Complex inverse = 1.0 / x;
  const double growth = 1 / radius;
  for (std::size_t k = 0; k <= size && error < infinity; ++k) {
    if (!(errors[k] <= error)) {
      tails[k] = tail;
      errors[k] = error;
    }
    const Complex term = k < terms.size() ? terms[k] : 0.0;
    tail = (tails[k] - term) * inverse;
    error = (errors[k] + epsilon * magnitude(term)) * growth;
  }
  return {std::move(tails), errors[size]};
}

double checked_omission(std::span<const Complex> terms, double guess, Complex x, Complex value) {
  constexpr double noise = 1e-13;  // the relative error that the terms may have
  const double radius = std::abs(x);
  Complex sum = 0;
  double allowed = guess;
  double largest = magnitude(value);
  for (std::size_t k = terms.size(); k-- > 0;) {
    sum = sum * x + terms[k];
    allowed = allowed * radius + noise * magnitude(terms[k]);
    largest = std::max(largest, magnitude(terms[k]));
  }
  return magnitude(sum - value) > 4 * allowed + noise * largest ? infinity : guess;
}

std::size_t terms_for_quotients(Complex x, std::size_t size) {
  const double fall = -std::log(std::abs(x));
  if (fall * static_cast<double>(size) < 2.5) return size;  // working up loses one digit at most
  return size + 1 + static_cast<std::size_t>(37 / fall);    // exp(-37) is below a rounding
}

}  // namespace qcore::detail
