#pragma once

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// Distinct times, ascending, with their probabilities and both cumulative sums.
struct Samples {
  Vector time;
  Vector weight;
  Vector lower;  ///< lower[i] is the probability of the first i times
  Vector upper;  ///< upper[i] is that of the rest
};

/// These check their input, merge equal times, and drop those of no weight.
[[nodiscard]] Samples sorted_samples(Vector samples);
[[nodiscard]] Samples sorted_samples(const Vector& samples, const Vector& weights);

}  // namespace qcore::detail
