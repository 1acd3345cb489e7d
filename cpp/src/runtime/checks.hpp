#pragma once

// Rules on input. Each returns the value that passed, or throws std::invalid_argument.

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "qcore/whole.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

// Numbers in messages, whatever the locale.

/// The shortest text that reads back as `value`.
[[nodiscard]] std::string to_text(double value);
/// To at most this many digits.
[[nodiscard]] std::string to_text(double value, int digits);
/// As in 1.2e-09.
[[nodiscard]] std::string to_scientific(double value);

/// Throws "`name` must be `rule`, got `value`".
[[noreturn]] void refuse(std::string_view name, std::string_view rule, double value);
/// The same for one element of a sequence.
[[noreturn]] void refuse(std::string_view name, std::string_view rule, double value,
                         std::size_t index);
[[noreturn]] void refuse_whole(std::string_view name, double value, std::size_t least,
                               std::size_t most, bool may_be_unbounded);

inline double check_number(std::string_view name, double value) {
  if (std::isnan(value)) refuse(name, "a number", value);
  return value;
}

inline double check_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) refuse(name, "finite", value);
  return value;
}

inline double check_nonnegative(std::string_view name, double value) {
  if (!(value >= 0 && value < infinity)) refuse(name, "finite and nonnegative", value);
  return value + 0.0;  // turns -0 into 0
}

inline double check_positive(std::string_view name, double value) {
  if (!(value > 0 && value < infinity)) refuse(name, "finite and positive", value);
  return value;
}

inline double check_probability(std::string_view name, double value) {
  if (!(value >= 0 && value <= 1)) refuse(name, "between 0 and 1", value);
  return value;
}

[[nodiscard]] inline bool is_whole(double value, std::size_t least, std::size_t most) {
  return value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
         static_cast<double>(static_cast<long long>(value)) == value;
}

inline std::size_t check_whole(std::string_view name, Whole whole, std::size_t least,
                               std::size_t most) {
  if (!is_whole(whole.value(), least, most)) refuse_whole(name, whole.value(), least, most, false);
  return static_cast<std::size_t>(whole.value());
}

/// A positive whole number, or `no_bound` for infinity.
inline std::size_t check_bound(std::string_view name, Whole whole, std::size_t most) {
  if (whole.value() == infinity) return no_bound;
  if (!is_whole(whole.value(), 1, most)) refuse_whole(name, whole.value(), 1, most, true);
  return static_cast<std::size_t>(whole.value());
}

/// At least one value, each finite and nonnegative.
void check_nonnegative(std::string_view name, std::span<const double> values);
/// Nonnegative values that are not all zero.
void check_weights(std::string_view name, std::span<const double> weights);
/// Weights that sum to 1, to within rounding.
void check_probabilities(std::string_view name, std::span<const double> probabilities);
void check_same_length(std::string_view name, std::size_t length, std::string_view other,
                       std::size_t other_length);

}  // namespace qcore::detail
