#include "numerics/sequences/partitioned_kernel.hpp"

#include <algorithm>
#include <bit>

#include "numerics/sequences/convolve.hpp"

namespace qcore::detail {
namespace {

/// The greatest ratio of two terms in a level stretch. A sum's relative error is at most about that
/// many roundings.
constexpr double level_ratio = 256;
/// Shorter kernels gain less than half, as measured with Pareto tails.
constexpr std::size_t least_partitioned = 8 * PartitionedKernel::step;

bool is_level_between(std::span<const double> kernel, std::size_t from, std::size_t to) {
  if (to > kernel.size()) return false;
  const auto [least, greatest] = std::ranges::minmax(kernel.subspan(from, to - from));
  return least > 1e-280 && greatest <= level_ratio * least;
}

std::vector<Complex> padded_spectrum(std::span<const double> terms, std::size_t size) {
  Vector padded(size);
  std::ranges::copy(terms, padded.begin());
  return values_on_circle(padded);
}

}  // namespace

std::unique_ptr<PartitionedKernel> PartitionedKernel::of(std::span<const double> kernel,
                                                         std::size_t reach) {
  if (kernel.size() < least_partitioned) return nullptr;
  auto made = std::make_unique<PartitionedKernel>();
  made->kernel_.assign(kernel.begin(), kernel.end());
  std::size_t level_terms = 0;
  for (std::size_t offset = near; offset < kernel.size();) {
    // A block of x and a segment, both of this length, join inputs to outputs at these lags.
    const auto suits = [&](std::size_t length) {
      return is_level_between(kernel, offset - length, std::min(offset + 2 * length, reach));
    };
    std::size_t length = step;
    const bool is_level = suits(length);
    while (is_level && 4 * length <= offset && offset + length < kernel.size() && suits(2 * length))
      length *= 2;
    made->segments_.push_back({offset, length, is_level});
    level_terms += is_level ? length : 0;
    offset += length;
  }
  return 2 * level_terms > kernel.size() ? std::move(made) : nullptr;
}

void PartitionedKernel::add_products(std::span<const double> x, std::size_t first, std::size_t n,
                                     Vector& sums) {
  for (auto& [offset, length, is_level, spectrum] : segments_) {
    if (offset > n) break;
    const std::size_t from = n - offset;
    if (from % length != 0 || from + length <= first || from >= x.size()) continue;
    const std::span block = x.subspan(from, std::min(length, x.size() - from));
    const std::span terms =
        std::span<const double>(kernel_).subspan(offset, std::min(length, kernel_.size() - offset));
    if (!is_level) {
      add_to(sums, convolve(block, terms, 2 * length), 1, n);
      continue;
    }
    if (spectrum.empty()) spectrum = padded_spectrum(terms, 2 * length);
    std::vector<Complex> product = padded_spectrum(block, 2 * length);
    for (std::size_t k = 0; k < product.size(); ++k) product[k] *= spectrum[k];
    Vector products = real_coefficients_from_circle(std::move(product));
    products.resize(block.size() + terms.size() - 1);
    add_to(sums, products, 1, n);
    check_interrupt();
  }
}

}  // namespace qcore::detail
