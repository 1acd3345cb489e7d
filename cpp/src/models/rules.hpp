#pragma once

// The rules on a model's parameters. The bindings apply them to whole arrays.

#include <optional>

#include "numerics/checks.hpp"
#include "qcore/mg1.hpp"

namespace qcore::detail {

inline double check_arrival_rate(double rate) { return check_nonnegative("arrival_rate", rate); }
inline double check_time(double t) { return check_nonnegative("t", t); }

inline std::size_t check_capacity(Whole capacity) {
  return check_bound("capacity", capacity, max_capacity);
}

inline std::size_t check_threshold(Whole threshold) {
  return check_whole("threshold", threshold, 1, max_threshold);
}

inline std::size_t check_limit(Whole limit) { return check_bound("limit", limit, max_limit); }

/// A threshold that the buffer cannot hold would keep the server away for ever.
inline void check_threshold_fits(const std::optional<Vacation>& vacation, Whole capacity) {
  if (vacation && vacation->rules().threshold.value() > capacity.value()) {
    refuse("threshold", "at most the capacity, " + to_text(capacity.value()),
           vacation->rules().threshold.value());
  }
}

inline std::size_t check_initial(Whole initial, std::size_t least, std::size_t capacity) {
  return check_whole("initial", initial, least, std::min(capacity, max_capacity));
}

}  // namespace qcore::detail
