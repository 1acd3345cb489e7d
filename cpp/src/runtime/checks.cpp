#include "runtime/checks.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>
#include <stdexcept>

namespace qcore::detail {
namespace {

std::string complaint(std::string_view name, std::string_view rule, double value) {
  return std::string(name) + " must be " + std::string(rule) + ", got " + to_text(value);
}

template <class... Format>
std::string formatted(double value, Format... format) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format...).ptr};
}

}  // namespace

std::string to_text(double value) {
  // Whole numbers of up to 15 digits are written out.
  const std::string shortest = formatted(std::abs(value), std::chars_format::scientific);
  const std::size_t digits = std::min(shortest.find('e'), shortest.size()) - 1;
  return to_text(value, std::max(static_cast<int>(digits), 15));
}

std::string to_text(double value, int digits) {
  return formatted(value, std::chars_format::general, digits);
}

std::string to_scientific(double value) {
  return formatted(value, std::chars_format::scientific, 1);
}

void refuse(std::string_view name, std::string_view rule, double value) {
  throw std::invalid_argument(complaint(name, rule, value));
}

void refuse(std::string_view name, std::string_view rule, double value, std::size_t index) {
  throw std::invalid_argument(complaint(name, rule, value) + " (at index " + std::to_string(index) +
                              ")");
}

void refuse_whole(std::string_view name, double value, std::size_t least, std::size_t most,
                  bool may_be_unbounded) {
  refuse(name,
         "a whole number from " + std::to_string(least) + " to " + std::to_string(most) +
             (may_be_unbounded ? ", or unbounded" : ""),
         value);
}

void check_nonnegative(std::string_view name, std::span<const double> values) {
  if (values.empty()) throw std::invalid_argument(std::string(name) + " must not be empty");
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= 0 && values[i] < infinity)) {
      refuse(name, "finite and nonnegative", values[i], i);
    }
  }
}

void check_weights(std::string_view name, std::span<const double> weights) {
  check_nonnegative(name, weights);
  const double total = std::reduce(weights.begin(), weights.end());
  if (!(total > 0 && total < infinity)) refuse(name, "of a finite and positive sum", total);
}

void check_probabilities(std::string_view name, std::span<const double> probabilities) {
  check_weights(name, probabilities);
  const double total = std::reduce(probabilities.begin(), probabilities.end());
  // Loose enough for probabilities that were stored in single precision.
  if (std::abs(total - 1) > 1e-6) refuse(name, "of sum 1", total);
}

void check_same_length(std::string_view name, std::size_t length, std::string_view other,
                       std::size_t other_length) {
  if (length == other_length) return;
  refuse(name, "of the same length as " + std::string(other) + ", " + std::to_string(other_length),
         static_cast<double>(length));
}

}  // namespace qcore::detail
