#pragma once

// The rules on parameters that several models have. The bindings apply them to whole arrays.

#include <algorithm>

#include "numerics/checks.hpp"

namespace qcore::detail {

inline double check_arrival_rate(double rate) { return check_nonnegative("arrival_rate", rate); }
inline double check_time(double t) { return check_nonnegative("t", t); }

inline std::size_t check_capacity(Whole capacity) {
  return check_bound("capacity", capacity, max_capacity);
}

inline double check_within(double within) {
  if (!(within >= 0)) refuse("within", "a nonnegative time", within);
  return within;
}

inline std::size_t check_initial(Whole initial, std::size_t least, std::size_t capacity) {
  return check_whole("initial", initial, least, std::min(capacity, max_capacity));
}

}  // namespace qcore::detail
