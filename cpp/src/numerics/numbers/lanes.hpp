#pragma once

// Arithmetic on one number for each of eight models.

#include <array>
#include <cstring>
#include <memory>

#include "numerics/sequences/sequences.hpp"
#include "numerics/simd/dispatch.hpp"
#include "numerics/simd/lane_kernels.hpp"

namespace qcore::detail {

[[nodiscard]] inline const LaneKernels& lane_kernels() { return kernels_of<LaneKernels>(); }

/// Sequences up to this length stay on the stack and in the first cache.
inline constexpr std::size_t short_in_lanes = 128;

/// A sequence for each model, with terms up to [size]. They start with no value.
class LaneVector {
 public:
  explicit LaneVector(std::size_t size = 0) {  // NOLINT(*-member-init): only terms in use are set
    if (size <= short_in_lanes) return;
    long_.reset(new Lanes[size + 1]);
    terms_ = long_.get();
  }
  LaneVector(const LaneVector&) = delete;
  LaneVector& operator=(const LaneVector&) = delete;
  ~LaneVector() = default;

  [[nodiscard]] Lanes* data() { return terms_; }
  [[nodiscard]] const Lanes* data() const { return terms_; }
  [[nodiscard]] Lanes& operator[](std::size_t k) { return terms_[k]; }
  [[nodiscard]] const Lanes& operator[](std::size_t k) const { return terms_[k]; }

 private:
  std::array<Lanes, short_in_lanes + 1> short_;
  std::unique_ptr<Lanes[]> long_;  // NOLINT(modernize-avoid-c-arrays): a vector would be zeroed
  Lanes* terms_ = short_.data();
};

/// The C library clears with the widest vectors, which this file is not compiled for.
inline void clear(Lanes* terms, std::size_t size) { std::memset(terms, 0, size * sizeof(Lanes)); }

[[nodiscard]] inline Lanes in_every_lane(double value) {
  Lanes all;
  std::ranges::fill(all.lane, value);
  return all;
}

inline Lanes& operator+=(Lanes& a, const Lanes& b) {
  for (std::size_t i = 0; i < lanes; ++i) a.lane[i] += b.lane[i];
  return a;
}

[[nodiscard]] inline Lanes operator+(const Lanes& a, const Lanes& b) {
  Lanes sum = a;
  return sum += b;
}

[[nodiscard]] inline Lanes operator*(const Lanes& a, const Lanes& b) {
  Lanes product = a;
  for (std::size_t i = 0; i < lanes; ++i) product.lane[i] *= b.lane[i];
  return product;
}

/// One model's first `size` terms.
[[nodiscard]] inline Vector get_lane(const Lanes* terms, std::size_t lane, std::size_t size) {
  Vector own(size);
  for (std::size_t k = 0; k < size; ++k) own[k] = terms[k].lane[lane];
  return own;
}

/// Sets them, to zero where `own` has ended.
inline void set_lane(Lanes* terms, std::size_t lane, std::size_t size, const Vector& own) {
  for (std::size_t k = 0; k < size; ++k) terms[k].lane[lane] = term_at(own, k);
}

}  // namespace qcore::detail
