#include "models/mg1/limited/ladder.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "models/mg1/limited/visit.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/fft.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail::limited {
namespace {

/// Roots with a greater error would spoil the last digits of P.
constexpr double exact_root = 2e-14;
/// Roots with |z|^L > exp(-shallow) are always known. A contour passes at a third of that depth.
constexpr double shallow = 6;
/// A law that is folded to n terms has its tail interpolated at the roots with |z|^n > exp(-this).
constexpr double interpolated = 2;

Complex on_circle(std::size_t k, std::size_t points) {
  return std::polar(1.0, turn * static_cast<double>(k) / static_cast<double>(points));
}

/// exp(exponent) times the product of 1 - root / z. Partial products may leave a double's range.
Complex root_product(const std::vector<Root>& roots, Complex z, Complex exponent = 0) {
  const Complex inverse = 1.0 / z;
  Complex product = 1;
  int twos = 0;
  const auto factor = [&](std::size_t i) {
    return i < roots.size() ? 1.0 - roots[i].z * inverse : 1.0;
  };
  for (std::size_t i = 0; i < roots.size(); i += 2) {
    product *= factor(i) * factor(i + 1);  // in pairs, which halves the chain of dependent steps
    if (i % 32 == 30 && product != 0.0) {
      const int excess = std::ilogb(magnitude(product));
      product *= std::ldexp(1.0, -excess);
      twos += excess;
    }
  }
  if (exponent == 0.0) return product * std::ldexp(1.0, twos);
  return product * std::exp(exponent + twos * std::numbers::ln2);
}

/// The logarithm of the same product over the deep roots, which need not be known, at points of the
/// unit circle. On a contour that encloses them, it is the part of log(1 - h (beta / z)^L) with
/// negative powers of z, once the shallow roots are divided out (a Wiener-Hopf factorisation).
std::vector<Complex> log_deep_factor(const Queue& queue, const std::vector<Root>& roots,
                                     std::size_t points) {
  const double log_radius = -shallow / 3 / static_cast<double>(queue.limit);
  const std::size_t size = 32 * points;
  std::vector<Complex> values(size);
  double winding = 0;
  for (std::size_t k = 0; k <= size / 2; ++k) {
    if (k % 64 == 0) check_interrupt();
    const Complex x(log_radius, turn * static_cast<double>(k) / static_cast<double>(size));
    const Complex whole = std::log(delay_transform(phase(queue, x)).complement);
    const Complex rest = -std::log(root_product(roots, std::exp(x), -whole));
    winding += std::remainder(rest.imag() - winding, turn);
    values[k] = {rest.real(), winding};
    values[(size - k) % size] = std::conj(values[k]);
  }
  const std::vector<Complex> terms = coefficients_from_circle(values);
  // A root that was missed near the contour or outside it leaves terms that do not die out.
  const double unresolved = magnitude(terms[size / 2]) + magnitude(terms[size / 2 + 1]);
  if (!(std::abs(winding) < 1 && unresolved < 1e-12)) {
    throw ConvergenceError("the characteristic roots near the unit circle could not be verified");
  }
  std::vector<Complex> powers(points);
  for (std::size_t n = 1; n < size / 2; ++n) {
    powers[n % points] += terms[size - n].real() * std::exp(log_radius * static_cast<double>(n));
  }
  std::vector<Complex> logarithm = coefficients_from_circle(powers);
  for (Complex& value : logarithm) value *= static_cast<double>(points);
  return logarithm;
}

/// g, from the values of P(z) / z^L on the unit circle.
Vector landing_law(const Queue& queue, const std::vector<Root>& roots) {
  const std::size_t limit = queue.limit;
  const std::size_t points = std::bit_ceil(limit);
  std::vector<Complex> values(points);
  if (roots.size() < limit) values = log_deep_factor(queue, roots, points);
  for (std::size_t k = 0; k <= points / 2; ++k) {
    values[k] = 1.0 - root_product(roots, on_circle(k, points), values[k]);
    values[(points - k) % points] = std::conj(values[k]);
  }
  const std::vector<Complex> terms = coefficients_from_circle(values);
  Vector landing(limit);
  for (std::size_t j = 0; j < limit; j += period(queue)) {
    landing[j] = terms[(points - limit + j) % points].real();
  }
  // Negative terms show the level of the noise. To clip only them would leave a bias.
  const double noise = std::max(-std::ranges::min(landing), 0.0);
  report_relative_error(noise, 1e-13, "the characteristic roots are inexact");
  std::ranges::replace_if(landing, [&](double term) { return term <= 1.5 * noise; }, 0);
  const double total = sum(landing);
  for (double& term : landing) term /= total;
  return landing;
}

std::vector<Root> usable_roots(const Queue& queue) {
  const auto exact = [](const std::vector<Root>& roots) {
    return std::ranges::all_of(roots, [](const Root& root) { return root.error < exact_root; });
  };
  std::vector<Root> outer = outer_roots(queue);
  if (exact(outer)) {
    std::vector<Root> all = outer;
    if (2 * all.size() >= queue.limit && complete_roots(queue, all) && exact(all)) return all;
  }
  add_shallow_roots(queue, shallow, outer);
  const double radius = std::exp(-shallow / static_cast<double>(queue.limit));
  std::erase_if(outer, [&](const Root& root) { return std::abs(root.z) < radius; });
  return outer;
}

double first_moment(const Vector& terms) {
  Sum total;
  for (std::size_t n = 1; n < terms.size(); ++n) total += static_cast<double>(n) * terms[n];
  return total.value();
}

}  // namespace

Ladder::Ladder(const Queue& queue)
    : queue_(queue), roots_(usable_roots(queue)), landing_(landing_law(queue, roots_)) {
  while (landing_[lowest_] == 0) ++lowest_;
  for (std::size_t j = 0; j < landing_.size(); ++j) {
    mean_ladder_height_ += static_cast<double>(landing_.size() - j) * landing_[j];
  }
}

Vector Ladder::divide(Vector& terms, std::size_t depth) const {
  const std::size_t limit = landing_.size();
  if (terms.size() <= depth + limit) return {};
  const auto add_scaled = kernels().add_scaled;
  for (std::size_t n = terms.size(); n-- > depth + limit;) {
    add_scaled(&terms[n - limit + lowest_], terms[n], &landing_[lowest_], limit - lowest_);
  }
  Vector quotient(terms.begin() + static_cast<std::ptrdiff_t>(depth + limit), terms.end());
  terms.resize(depth + limit);
  return quotient;
}

void Ladder::raise(std::span<const double> remainder, std::span<double> product) const {
  product[0] = 0;
  std::ranges::copy(remainder.first(remainder.size() - 1), product.begin() + 1);
  kernels().add_scaled(product.data(), remainder.back(), landing_.data(), landing_.size());
}

void Ladder::fold(Folded& law, std::size_t depth) const {
  law.ladder_epochs += sum(divide(law.terms, depth));
}

Folded Ladder::arrivals(const InputLaw& time, std::size_t depth, double floor) const {
  // The table goes on until the other roots cannot see the rest.
  const std::size_t kept = depth + landing_.size();
  const double radius = std::exp(-interpolated / static_cast<double>(kept));
  double other = roots_.size() < landing_.size()
                     ? std::exp(-shallow / static_cast<double>(landing_.size()))
                     : 0.01;
  for (const Root& root : roots_) {
    const double size = std::sqrt(std::norm(root.z));
    if (size < radius) other = std::max(other, size);
  }
  const std::size_t size = kept + static_cast<std::size_t>(-38 / std::log(other)) + 1;
  Counts<double> counts = cut_arrivals(queue_, time, size, floor);
  Folded law{std::move(counts.head)};
  if (counts.beyond > 0) {
    const Vector rest = tail_remainder(time, law.terms, counts.beyond, depth, radius);
    // Each ladder epoch lowers the mean by P'(1).
    const double fall = static_cast<double>(size - depth) * counts.beyond +
                        crossings_during(queue_, time, size).excess - first_moment(rest);
    law.ladder_epochs = fall / mean_ladder_height_;
    law.terms.resize(size);
    kernels().add_scaled(&law.terms[depth], 1, rest.data(), rest.size());
  }
  fold(law, depth);
  for (double& term : law.terms) term = std::max(term, 0.0);
  return law;
}

/// What follows `head`, over z^depth, modulo P(z): Lagrange's interpolant at the roots. The tail
/// vanishes at all but those near the circle, and there the interpolation is well conditioned.
Vector Ladder::tail_remainder(const InputLaw& time, const Vector& head, double mass,
                              std::size_t depth, double radius) const {
  const std::size_t limit = landing_.size();
  const Vector arrived(head.begin() + 1, head.end());
  const double some = sum(arrived) + mass;
  Vector rest(limit);
  std::vector<Complex> basis(limit);
  for (const auto& [z, error] : roots_) {
    if (z != 1.0 && std::abs(z) < radius) continue;
    check_interrupt();
    Complex tail = mass;
    if (z != 1.0) {
      // The count 0 is left out of both sides, so that rounding scales with the traffic.
      tail = some - time.transform(queue_.theta({z, 1.0 - z})).complement -
             z * polynomial_at(arrived, z);
      // A tail that starts so far out cannot be larger than this. The rest is rounding.
      const double bound = mass * std::pow(std::abs(z), static_cast<double>(head.size()));
      if (std::abs(tail) > bound) tail *= bound / std::abs(tail);
      tail /= power(z, depth);
    }
    basis.back() = 1;  // P(y) / (y - z), by synthetic division
    for (std::size_t j = limit - 1; j > 0; --j) basis[j - 1] = basis[j] * z - landing_[j];
    const Complex weight = tail / polynomial_at(basis, z);
    for (std::size_t j = 0; j < limit; ++j) rest[j] += (weight * basis[j]).real();
  }
  return rest;
}

}  // namespace qcore::detail::limited
