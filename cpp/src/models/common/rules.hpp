#pragma once

// The rules on parameters that several models have. The bindings apply them to whole arrays.

#include <algorithm>

#include "runtime/checks.hpp"

namespace qcore::detail {

inline double check_arrival_rate(double rate) { return check_nonnegative("arrival_rate", rate); }
inline double check_time(double t) { return check_nonnegative("t", t); }

inline std::size_t check_capacity(Whole capacity) {
  return check_bound("capacity", capacity, max_capacity);
}

/// The places beyond these servers.
inline std::size_t check_room(double capacity, std::size_t servers) {
  if (capacity == infinity) return no_bound;
  if (capacity < static_cast<double>(servers)) {
    refuse("capacity",
           "at least the " + std::to_string(servers) + " servers, as it includes those in service",
           capacity);
  }
  if (!is_whole(capacity, servers, servers + max_capacity)) {
    refuse_whole("capacity", capacity, servers, servers + max_capacity, true);
  }
  return static_cast<std::size_t>(capacity) - servers;
}

inline double check_within(double within) {
  if (!(within >= 0)) refuse("within", "a nonnegative time", within);
  return within;
}

inline std::size_t check_initial(Whole initial, std::size_t least, std::size_t capacity) {
  return check_whole("initial", initial, least, std::min(capacity, max_capacity));
}

}  // namespace qcore::detail
