#include "numerics/sequences/renewal.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

// The largest value stays near 2^200, so that values 1e-314 times smaller are still normal numbers
// and a block may grow by 2^600 before it is scaled back.
constexpr int resting_exponent = 200;
constexpr int block_growth = 600;
constexpr double ceiling = 0x1p330;
/// Stands for a pivot that has underflowed. Any such pivot gives the same ratios of values, to
/// 1e-300, and values too large for a double.
const Extended underflowed_pivot(1, -3000);
/// Probabilities keep their relative accuracy down to this.
constexpr double least_probability = 1e-300;
/// Kernels this short are not worth the search for a cut.
constexpr std::size_t short_kernel = 96;

/// An upper bound on the z >= 1 at which the sum of kernel[k] z^k is the pivot. The fewer the
/// terms, the looser it is.
double bound_on_root(double pivot, std::span<const double> kernel) {
  const auto overshoot = [&](double z) {
    double value = 0;
    for (std::size_t k = kernel.size() - 1; k > 0; --k) value = (value + kernel[k]) * z;
    return value >= pivot;
  };
  if (overshoot(1)) return 1;
  double z = 1;
  double step = 2;
  while (step < 1e100 && !overshoot(step)) step *= step;
  for (; step > 1 + 1 / static_cast<double>(kernel.size()); step = std::sqrt(step)) {
    if (!overshoot(z * step)) z *= step;
  }
  return z * step * step;
}

/// The solution falls no faster than z^-n. So term k has at most the share kernel[k] z^k / pivot of
/// each value, however small the term itself is.
std::size_t width_given_root(double pivot, std::span<const double> kernel, double z) {
  const double ratio = 1 / z;
  std::size_t width = 1;
  double floor = negligible * std::max(pivot, kernel[1]);
  for (std::size_t k = 1; k < kernel.size(); ++k) {
    floor *= ratio;
    if (kernel[k] > floor) width = k + 1;
    if (floor < least_probability)
      return kernel.size() > k + 1 && kernel[k + 1] > 0 ? kernel.size() : width;
  }
  return width;
}

/// The terms of the kernel that count. The search costs little beside a solve with that many.
std::size_t useful_width(double pivot, std::span<const double> kernel) {
  for (std::size_t terms = short_kernel / 3; 3 * terms < kernel.size(); terms *= 8) {
    kernel =
        kernel.first(width_given_root(pivot, kernel, bound_on_root(pivot, kernel.first(terms))));
  }
  return kernel.size();
}

/// How many values can be solved between two looks at their size.
std::size_t safe_block(double pivot, std::span<const double> kernel) {
  double mass = 1;
  for (const double term : kernel) mass += term;
  const int growth = std::ilogb(mass) - std::ilogb(std::max(pivot, least_probability)) + 2;
  return static_cast<std::size_t>(
      std::clamp<int>(block_growth / std::max(growth, 1), 1, slide_width));
}

}  // namespace

Renewal::Renewal(double pivot, std::span<const double> kernel, Vector forcing)
    : pivot_(pivot),
      width_(std::max<std::size_t>(useful_width(pivot_, kernel), 1)),
      far_(PartitionedKernel::of(kernel.first(std::min(width_, kernel.size())), width_)),
      near_(far_ ? PartitionedKernel::near : width_),
      kernel_(near_ + 2 * slide_width),
      forcing_(std::move(forcing)),
      block_(safe_block(pivot_, kernel.first(std::min(width_, kernel.size())))) {
  for (std::size_t k = 1; k < near_; ++k) kernel_[slide_width + k] = kernel[k];
  double* const response = &response_[slide_width];
  const double inverse = block_ > 1 ? 1 / pivot_ : 0;
  response[0] = 1;
  for (std::size_t n = 0; n < block_; ++n) {
    response[n] *= inverse;
    for (std::size_t k = 1; n + k < block_; ++k)
      response[n + k] += response[n] * kernel_[slide_width + k];
  }
  trim(forcing_, 0);
  const double largest = forcing_.empty() ? 1 : *std::ranges::max_element(forcing_);
  exponent_ = std::ilogb(largest) - resting_exponent;
}

double Renewal::scaled(double value) const { return Extended(value, -exponent_).value(); }

void Renewal::extend(std::size_t size) {
  // The solution may die out early, and memory that is never touched costs nothing.
  if (size > values_.capacity()) values_.reserve(std::max(size, 2 * values_.capacity()));
  while (solved_ < size && !died_out()) {
    if (values_.size() < std::min(size, solved_ + block_)) {
      values_.resize(std::min(size, solved_ + 2048));
    }
    solve_block(next_block(size));
    if (solved_ % 4096 < block_) check_interrupt();
  }
}

/// How many values to solve next. Their far sums are then complete.
std::size_t Renewal::next_block(std::size_t size) {
  const std::size_t count = std::min(block_, size - solved_);
  if (!far_) return count;
  const std::size_t past = solved_ % PartitionedKernel::step;
  if (past == 0) far_->add_products(values(), first_alive_, solved_, far_sums_);
  return std::min(count, PartitionedKernel::step - past);
}

void Renewal::solve_block(std::size_t count) {
  const std::size_t n = solved_;
  const double* kernel = &kernel_[slide_width];
  const std::size_t from = std::max(first_alive_, n < near_ ? 0 : n + 1 - near_);
  std::array<double, slide_width> sums{};
  kernels().slide(values_.data() + from, n - from, kernel + (n - from), sums.data());
  for (std::size_t i = 0; i < count && n + i < far_sums_.size(); ++i) sums[i] += far_sums_[n + i];
  if (n < forcing_.size()) {
    const double scale = scaled(1);
    const bool plain = std::isnormal(scale);
    for (std::size_t i = 0; i < std::min(count, forcing_.size() - n); ++i) {
      sums[i] += plain ? forcing_[n + i] * scale : scaled(forcing_[n + i]);
    }
  }
  if (block_ == 1) return append(sums[0] / (pivot_ > 0 ? pivot_ : underflowed_pivot));
  // Within the block, the values are those sums convolved with the response to a single pulse.
  std::array<double, slide_width> block{};
  kernels().slide(sums.data(), count, &response_[slide_width], block.data());
  double total = 0;
  for (std::size_t i = 0; i < count; ++i) total += values_[n + i] = block[i];
  total_ += total;
  solved_ += count;
  if (total > ceiling) shrink(std::ilogb(total) - resting_exponent);
}

void Renewal::append(Extended value) {
  if (value > ceiling) {
    const int twos = static_cast<int>(value.log() / std::numbers::ln2) - resting_exponent;
    shrink(twos);
    value *= Extended(1, -twos);
  }
  values_[solved_++] = value.value();
  total_ += value.value();
}

void Renewal::shrink(int twos) {
  for (std::size_t n = first_alive_; n < solved_; ++n) {
    values_[n] = std::ldexp(values_[n], -twos);
    if (values_[n] < 1e-290) values_[n] = 0;
  }
  for (std::size_t n = solved_; n < far_sums_.size(); ++n)
    far_sums_[n] = std::ldexp(far_sums_[n], -twos);
  while (first_alive_ < solved_ && values_[first_alive_] == 0) ++first_alive_;
  total_ = std::ldexp(total_, -twos);
  exponent_ += twos;
}

bool Renewal::died_out() const {
  if (solved_ < forcing_.size()) return false;
  const double floor = total_ * least_probability * 1e-20;
  const std::span<const double> window = values().last(std::min(solved_, width_));
  return std::all_of(window.rbegin(), window.rend(), [&](double value) { return value <= floor; });
}

}  // namespace qcore::detail
