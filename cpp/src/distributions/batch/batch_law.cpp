#include "distributions/batch/batch_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "distributions/batch/batch_sums.hpp"
#include "distributions/input_law.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore {
namespace detail {
namespace {

/// A pass over more sizes than this looks for an interrupt.
constexpr std::size_t many_entries = 4096;

template <class Value, class Term>
Value expect(std::span<const BatchLaw::Entry> entries, const Term& term) {
  if (entries.size() > many_entries) check_interrupt();
  Value total{};
  for (const auto& [size, probability] : entries) {
    total += probability * term(static_cast<double>(size));
  }
  return total;
}

/// 1 + f + ... + f^(terms - 1).
Complex geometric_sum(Transform f, double terms) {
  if (f.complement == 0.0 || terms <= 1) return terms;
  return repeated(f, static_cast<std::size_t>(terms)).complement / f.complement;
}

}  // namespace

BatchLaw::BatchLaw(std::vector<Entry> entries)
    : entries_(std::move(entries)),
      mean_(expect<Sum>(entries_, [](double size) { return size; }).value()) {}

BatchLaw::BatchLaw(double geometric_mean)
    : mean_(geometric_mean), ratio_((geometric_mean - 1) / geometric_mean) {}

std::size_t BatchLaw::span() const {
  std::size_t divisor = is_geometric() ? 1 : 0;
  for (const Entry& entry : entries_) divisor = std::gcd(divisor, entry.size);
  return divisor;
}

std::size_t BatchLaw::reach(std::size_t batches) const {
  const auto k = static_cast<double>(batches);
  // A geometric size is at most 1 plus an exponential time of rate -log(ratio).
  const double bound = is_geometric() ? k - (k + 39 * std::sqrt(k) + 730) / std::log1p(-1 / mean_)
                                      : k * static_cast<double>(largest());
  return static_cast<std::size_t>(std::min(bound, static_cast<double>(no_bound)));
}

Vector BatchLaw::masses(std::size_t size) const {
  Vector terms(std::min(size, reach(1) + 1));
  for (const Entry& entry : entries_) {
    if (entry.size < size) terms[entry.size] = entry.probability;
  }
  for (std::size_t k = 1; is_geometric() && k < terms.size(); ++k) {
    terms[k] = k == 1 ? 1 / mean_ : terms[k - 1] * ratio_;
  }
  return terms;
}

Vector BatchLaw::tails(std::size_t size) const {
  Vector terms(std::min(size, reach(1)));
  if (is_geometric()) {
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = k == 0 ? 1 : terms[k - 1] * ratio_;
    return terms;
  }
  double beyond = 0;
  for (const auto& [x, probability] : entries_) {
    if (x > size) {
      beyond += probability;
    } else {
      terms[x - 1] = probability;
    }
  }
  accumulate_tails(terms, beyond);
  return terms;
}

double BatchLaw::excess(std::size_t n) const {
  const auto level = static_cast<double>(n);
  if (is_geometric()) return mean_ * probability(level, Side::upper);
  return expect<double>(entries_, [&](double size) { return std::max(size - level, 0.0); });
}

const BatchLaw::SumTable* BatchLaw::sums(std::size_t size) const {
  constexpr std::size_t most_tabulated = 128;  // the table then takes 128 kB
  if (is_single_use() || size > most_tabulated) return nullptr;
  size = padded(size);
  return &sums_.get(size, [&] {
    SumTable table{size, Vector(size * size), Vector(size)};
    const Vector crossing = crossing_weights(*this, size, 1.0);
    BatchSums sum(*this, size);
    for (std::size_t k = 0; k < size; ++k, sum.add_batch()) {
      std::ranges::copy(sum.band(), table.mass.data() + k * size + sum.from());
      if (k + 1 < size) table.beyond[k + 1] = table.beyond[k] + sum.crossing(crossing);
    }
    return table;
  });
}

Transform BatchLaw::at(Transform z) const {
  if (is_single()) return z;
  if (is_geometric()) {
    const Complex denominator = 1.0 + (mean_ - 1) * z.complement;
    if (denominator.imag() == 0 && denominator.real() <= 0) return divergent;
    const Complex inverse = 1.0 / denominator;
    return {z.value * inverse, mean_ * z.complement * inverse};
  }
  if (entries_.size() > many_entries) check_interrupt();
  Transform total{};
  Transform powers{1, 0};
  std::size_t exponent = 0;
  for (const auto& [size, probability] : entries_) {
    powers = powers * repeated(z, size - std::exchange(exponent, size));
    total.value += probability * powers.value;
    total.complement += probability * powers.complement;
  }
  return total;
}

Complex BatchLaw::remainder_at(Transform z) const {
  const Complex c = z.complement;
  if (is_geometric()) return mean_ * (mean_ - 1) * c * c / (1.0 + (mean_ - 1) * c);
  return expect<Complex>(entries_, [&](double size) {
    if (size * magnitude(c) > 0.25) {
      return size * c - repeated(z, static_cast<std::size_t>(size)).complement;
    }
    Complex term = -size * c;
    Complex sum = 0;
    for (double k = 2; k <= size && magnitude(term) > epsilon / 4 * magnitude(sum); ++k) {
      sum += term *= -c * ((size - k + 1) / k);
    }
    return sum;
  });
}

Complex BatchLaw::later_places_at(Transform f) const {
  if (is_geometric()) {
    const Complex denominator = 1.0 + (mean_ - 1) * f.complement;
    if (denominator.imag() == 0 && denominator.real() <= 0) return infinity;
    return (mean_ - 1) * f.value / denominator;
  }
  return f.value *
         expect<Complex>(entries_, [&](double size) { return geometric_sum(f, size - 1); });
}

Complex BatchLaw::split_at(Transform z, Transform f) const {
  if (is_geometric()) return mean_ * at(z).value / (1.0 + (mean_ - 1) * (z * f).complement);
  return expect<Complex>(entries_, [&](double size) {
    return power(z.value, static_cast<std::size_t>(size)) * geometric_sum(f, size);
  });
}

Series BatchLaw::binomial_moments(std::size_t order) const {
  std::vector<Extended> terms(order + 1);
  for (std::size_t k = 1; is_geometric() && k <= order; ++k) {
    terms[k] = k == 1 ? mean_ : terms[k - 1] * (mean_ - 1);
  }
  for (const auto& [size, probability] : entries_) {
    if (order > 16) check_interrupt();
    Extended term = probability;
    for (std::size_t k = 1; k <= std::min(order, size); ++k) {
      terms[k] += term *= static_cast<double>(size - k + 1) / static_cast<double>(k);
    }
  }
  terms[0] = 1;
  return Series(std::move(terms));
}

Extended BatchLaw::moment(std::size_t order) const {
  if (is_geometric())
    return power_moments(binomial_moments(order), order)[order] * factorial(order);
  return expect<Extended>(entries_, [&](double size) { return power(Extended(size), order); });
}

Extended BatchLaw::central_moment(std::size_t order) const {
  if (!is_geometric()) {
    return expect<double>(entries_, [&](double size) { return power(size - mean_, order); });
  }
  const double variance = mean_ * (mean_ - 1);
  return variance * (order == 2 ? 1 : order == 3 ? 2 * mean_ - 1 : 9 * variance + 1);
}

Support BatchLaw::support() const {
  return {static_cast<double>(smallest()),
          is_geometric() ? infinity : static_cast<double>(largest())};
}

double BatchLaw::mass(double n) const {
  if (is_geometric()) return probability(n - 1, Side::upper) / mean_;
  return expect<double>(entries_, [&](double size) { return size == n ? 1 : 0; });
}

double BatchLaw::probability(double x, Side side) const {
  if (!is_geometric()) {
    return expect<double>(
        entries_, [&](double size) { return (size <= x) == (side == Side::lower) ? 1 : 0; });
  }
  const double exponent = std::floor(x) * std::log1p(-1 / mean_);
  return side == Side::lower ? -std::expm1(exponent) : std::exp(exponent);
}

double BatchLaw::log_mass(double n) const {
  return is_geometric() ? log_probability(n - 1, Side::upper) - std::log(mean_) : std::log(mass(n));
}

double BatchLaw::log_probability(double x, Side side) const {
  if (!is_geometric() || side == Side::lower) return std::log(probability(x, side));
  return std::floor(x) * std::log1p(-1 / mean_);
}

}  // namespace detail

using namespace detail;

namespace {

std::shared_ptr<const Law> tabulated(const std::vector<Batch::Entry>& given) {
  std::vector<BatchLaw::Entry> entries;
  Vector probabilities;
  for (const auto& [size, probability] : given) {
    probabilities.push_back(probability);
    if (probability > 0)
      entries.push_back({check_whole("a batch size", size, 1, max_batch), probability});
  }
  check_probabilities("batch probabilities", probabilities);
  const double total = sum(probabilities);
  std::ranges::sort(entries, {}, &BatchLaw::Entry::size);
  const auto twin = std::ranges::adjacent_find(entries, {}, &BatchLaw::Entry::size);
  if (twin != entries.end()) refuse("a batch size", "given once", static_cast<double>(twin->size));
  for (BatchLaw::Entry& entry : entries) entry.probability /= total;
  return std::make_shared<BatchLaw>(std::move(entries));
}

Batch geometric(double mean) {
  if (!(mean >= 1 && mean <= static_cast<double>(max_batch))) {
    refuse("mean", "between 1 and " + std::to_string(max_batch), mean);
  }
  return mean == 1 ? Batch(1) : make<Batch, BatchLaw>(mean);
}

}  // namespace

Batch::Batch(const std::vector<Entry>& entries) : Count(tabulated(entries)) {}

Batch Batch::of_size(Whole size) {
  using Entries = std::vector<BatchLaw::Entry>;
  static const Batch single = make<Batch, BatchLaw>(Entries{{1, 1}});
  if (size.value() == 1) return Access::borrow(single);
  return make<Batch, BatchLaw>(Entries{{check_whole("batch", size, 1, max_batch), 1}});
}

Geometric::Geometric(double mean) : Batch(geometric(mean)) {}

}  // namespace qcore
