#pragma once

// The promises and size limits that several models share. A model's own are beside it.

#include <cstddef>
#include <limits>

namespace qcore::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// A term below this share of a sum cannot change its last bit, even with a thousand like it.
inline constexpr double negligible = 1e-20;
/// Where probabilities are cut: ten digits below the 1e-300 that is promised, with a margin.
inline constexpr double vanishing = 1e-314;

inline constexpr double recursion_tolerance = 1e-10;  // relative
inline constexpr double quadrature_tolerance = 1e-8;  // relative, where a general law is integrated
inline constexpr double inversion_tolerance = 1e-9;   // absolute
inline constexpr double combined_tolerance = 1e-7;    // for sums and extremes of times
inline constexpr double empirical_tolerance = 1e-6;   // absolute, with an Empirical input
inline constexpr double estimate_tolerance = 1e-3;    // for what is made of a simulated time
inline constexpr double tail_tolerance = 1e-6;        // relative, for light tails

inline constexpr std::size_t max_capacity = 10'000'000;
inline constexpr std::size_t max_servers = 100'000'000;
inline constexpr std::size_t max_threshold = 1'000'000;
inline constexpr std::size_t max_limit = 2048;
inline constexpr std::size_t max_batch = 1'000'000'000;
inline constexpr std::size_t max_sample_size = 1'000'000'000'000;
inline constexpr std::size_t max_order = 1000;
inline constexpr std::size_t max_phases = 256;
inline constexpr std::size_t max_threads = 1024;
/// The longest table of probabilities built for a variable with no upper bound.
inline constexpr std::size_t max_table = std::size_t{1} << 24;

/// `unbounded` as a size. It is small enough that sums of a few sizes cannot wrap.
inline constexpr std::size_t no_bound = std::numeric_limits<std::size_t>::max() / 16;

}  // namespace qcore::detail
