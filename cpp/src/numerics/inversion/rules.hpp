#pragma once

// The rules on the arguments of inversion.

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>

#include "runtime/checks.hpp"

namespace qcore::detail {

/// Beyond these times, the nodes leave the range of a double.
inline void check_inversion_time(double t) {
  if (check_nonnegative("t", t) != 0 && (t < 1e-280 || t > 1e280)) {
    refuse("t", "0, or from 1e-280 to 1e280", t);
  }
}

/// A quarter of `max_table`, at most.
inline void check_coefficient_index(double n) { check_whole("n", n, 0, 4'000'000); }

inline void check_all(std::span<const double> values, void (*rule)(double)) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    try {
      rule(values[i]);
    } catch (const std::invalid_argument& error) {
      if (values.size() == 1) throw;
      throw std::invalid_argument(error.what() + (" (at index " + std::to_string(i) + ")"));
    }
  }
}

}  // namespace qcore::detail
