#pragma once

// The rules on `MG1`'s parameters. The bindings apply them to whole arrays.

#include <optional>

#include "models/common/rules.hpp"
#include "qcore/mg1.hpp"

namespace qcore::detail {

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

[[nodiscard]] inline MG1Parameters checked(MG1Parameters parameters) {
  parameters.arrival_rate = check_arrival_rate(parameters.arrival_rate);
  check_capacity(parameters.capacity);
  check_threshold_fits(parameters.vacation, parameters.capacity);
  return parameters;
}

}  // namespace qcore::detail
