#pragma once

#include <string>

#include "runtime/checks.hpp"

namespace qcore::detail {

/// A probability, where a percentage is the likely mistake.
inline double check_level(std::string_view name, double value) {
  if (value > 1 && value <= 100) {
    refuse(name, "between 0 and 1 (divide a percentage by 100)", value);
  }
  return check_probability(name, value);
}

/// The probability that an interval of this confidence leaves out on each side.
inline double tail_outside(double confidence) {
  return (1 - check_level("confidence", confidence)) / 2;
}

}  // namespace qcore::detail
