#include "numerics/sequences.hpp"

#include <cmath>

#include "numerics/limits.hpp"
#include "numerics/wide.hpp"

namespace qcore::detail {

Vector convolve(std::span<const double> a, std::span<const double> b, std::size_t size) {
  if (a.empty() || b.empty()) return {};
  if (a.size() < b.size()) std::swap(a, b);
  size = std::min(size, a.size() + b.size() - 1);
  b = b.first(std::min(b.size(), size));
  Vector product(size + slide_width);
  if (b.size() <= 2) {
    for (std::size_t j = 0; j < b.size(); ++j) {
      kernels().add_scaled(&product[j], b[j], a.data(), std::min(a.size(), size - j));
    }
  } else {
    Vector kernel(b.size() + 2 * slide_width);
    std::ranges::copy(b, kernel.begin() + slide_width);
    const auto slide = kernels().slide;
    for (std::size_t n = 0; n < size; n += slide_width) {
      const std::size_t from = n < b.size() ? 0 : n + 1 - b.size();
      const std::size_t to = std::min(a.size(), n + slide_width);
      slide(&a[from], to - from, &kernel[slide_width + n - from], &product[n]);
      if (n % 1024 == 1024 - slide_width || to - from > 65536) check_interrupt();
    }
  }
  product.resize(size);
  return product;
}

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
  return size + 1 + static_cast<std::size_t>(37 / fall);
}

}  // namespace qcore::detail
