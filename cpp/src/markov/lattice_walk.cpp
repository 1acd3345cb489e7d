#include "markov/lattice_walk.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include "numerics/sequences/fft.hpp"

namespace qcore::detail {
namespace {

/// How far the end of a table may be from geometric. Rounding alone leaves about a tenth of it.
constexpr double geometric_tolerance = 4e-12;

/// The coefficients of exp(-p), for a polynomial p that is padded to the size of the FFT.
Vector reciprocal_exponential(const Vector& exponent) {
  std::vector<Complex> values = values_on_circle(exponent);
  for (Complex& value : values) value = std::exp(-value);
  check_interrupt();
  Vector terms = real_coefficients_from_circle(values);
  terms.resize(exponent.size() / 2);
  return terms;
}

/// Whether the second half of the terms falls at this rate, or has vanished.
bool ends_geometric(std::span<const double> terms, double decay_rate) {
  const std::span half = terms.last(terms.size() / 2);
  for (std::size_t n = 0; n < half.size(); ++n) {
    const double expected = half[0] * std::exp(-decay_rate * static_cast<double>(n));
    if (std::abs(half[n] - expected) > geometric_tolerance * expected + vanishing) return false;
  }
  return true;
}

}  // namespace

std::size_t fft_size(double size) { return std::bit_ceil(static_cast<std::size_t>(size)); }

LatticeFactors::LatticeFactors(const LatticeWalk& walk)
    : decay_rate_(walk.decay_rate), tilt_(walk.tilt) {
  for (std::size_t size = walk.least_size; size <= most_size && error_ > walk.tolerance;
       size *= 2) {
    std::vector<Complex> values = walk.on_circle(size);
    const double angle = 2 * std::numbers::pi / static_cast<double>(size);
    for (std::size_t k = 0; k < values.size(); ++k) {
      // The quotient's argument stays within (-pi, pi), since |f| < 1 on the circle.
      const Complex outer =
          delay_transform({decay_rate_ - tilt_, -angle * static_cast<double>(k)}).complement;
      const Complex quotient = values[k] * reciprocal(outer);
      values[k] = {std::log(std::norm(quotient)) / 2, std::arg(quotient)};
    }
    check_interrupt();
    cepstrum_ = real_coefficients_from_circle(values);
    error_ = 0;
    for (const double term : std::span(cepstrum_).subspan(size * 7 / 16, size / 8)) {
      error_ += std::abs(term);
    }
  }
}

TailedWindow LatticeFactors::maximum() const {
  Vector rising(cepstrum_.size());
  std::copy_n(cepstrum_.begin() + 1, cepstrum_.size() / 2 - 1, rising.begin() + 1);
  Vector mass = reciprocal_exponential(rising);
  // What is cut sums to rounding error, and the tail is then exactly geometric.
  trim(mass, 16 * epsilon / std::sqrt(static_cast<double>(mass.size())));
  // The factor 1 / (1 - z exp(-decay_rate)) comes back.
  const double ratio = std::exp(-decay_rate_);
  double running = 0;
  for (std::size_t n = 0; n < mass.size(); ++n) {
    running = running * ratio + mass[n] * std::exp(-tilt_ * static_cast<double>(n));
    mass[n] = std::max(running, 0.0);
  }
  return geometric_law({0, std::move(mass)}, decay_rate_);
}

/// The chance that the walk first exceeds its start by k. Before that it visits the depth j as
/// often as its descending ladder heights sum to j (Feller's duality lemma), and those numbers of
/// visits are near 1, so their absolute accuracy will do.
Vector LatticeFactors::ladder_heights(const Vector& rises) const {
  const std::size_t size = cepstrum_.size();
  Vector falling(size);
  for (std::size_t j = 0; j < size / 2; ++j) falling[j] = cepstrum_[(size - j) % size];
  const Vector changes = reciprocal_exponential(falling);
  Vector heights(rises.size());
  double visits = 0;
  for (std::size_t j = 0; j + 1 < rises.size(); ++j) {
    const double exponent = tilt_ * static_cast<double>(j);
    if (j < changes.size() && exponent < -std::log(epsilon)) {
      visits += changes[j] * std::exp(exponent);
    }
    add_scaled(&heights[1], std::max(visits, 0.0), std::span(rises).subspan(j + 1));
    if (j % 256 == 255) check_interrupt();
  }
  // Far out in the maximum's law, a height k has the share heights[k] exp(decay_rate k).
  const auto is_negligible = [&](std::size_t k) {
    return std::log(heights[k]) + decay_rate_ * static_cast<double>(k) < std::log(negligible);
  };
  std::size_t width = heights.size();
  while (width > 1 && is_negligible(width - 1)) --width;
  // If none counts, the heights that would have counted vanish.
  if (width > 1) heights.resize(width);
  return heights;
}

std::optional<TailedWindow> LatticeFactors::maximum(const Vector& rises, double work) const {
  if (std::pow(static_cast<double>(rises.size()), 2) > work) return {};
  Vector kernel = ladder_heights(rises);
  const std::size_t width = padded(kernel.size());
  kernel.resize(width + 1);
  std::ranges::reverse(kernel);
  // The renewal sequence of the heights, after `width` zeros.
  Vector terms(width + 1);
  terms.back() = 1;
  for (std::size_t size = std::max<std::size_t>(2 * width, 64); size <= max_table; size *= 2) {
    if (static_cast<double>(size * width) > work) break;
    for (std::size_t n = terms.size() - width; n < size; ++n) {
      const double term = kernels().dot(kernel.data(), &terms[n], width);
      terms.push_back(term > vanishing ? term : 0);
      if (n % 1024 == 0) check_interrupt();
    }
    const std::span<const double> found = std::span(terms).subspan(width);
    if (ends_geometric(found, decay_rate_))
      return geometric_law({0, {found.begin(), found.end()}}, decay_rate_);
  }
  return {};
}

}  // namespace qcore::detail
