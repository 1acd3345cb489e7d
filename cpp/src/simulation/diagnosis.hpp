#pragma once

// Whether a steady run is long enough, from the mean number present in short slices of it.

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail::simulation {

/// A steady run has this many independent parts, whatever the threads. Each repeats the warm-up.
inline constexpr std::size_t parts = 4;
inline constexpr std::size_t sections_per_part = 8;
inline constexpr std::size_t slices_per_section = 8;
inline constexpr std::size_t slices_per_part = sections_per_part * slices_per_section;

struct Diagnosis {
  std::size_t dropped;  ///< the first sections of each part, which its start still biases
  std::size_t groups_per_part;
};

/// From the slices' means in each part. It warns if the run is too short, as it is with fewer
/// customers than the parameters alone show to be `needed`.
[[nodiscard]] Diagnosis diagnose(const std::vector<Vector>& means, double customers, double needed);

}  // namespace qcore::detail::simulation
