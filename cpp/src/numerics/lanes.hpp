#pragma once

// Arithmetic on one number for each of eight models.

#include <array>

#include "numerics/sequences.hpp"

namespace qcore::detail {

/// A sequence for each model. Only the terms in use are ever set.
using LaneVector = std::array<Lanes, most_in_lanes + 1>;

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
