#include "runtime/checks.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

namespace qcore::detail {
namespace {

std::string complaint(std::string_view name, std::string_view rule, double value) {
  return std::string(name) + " must be " + std::string(rule) + ", got " + to_text(value);
}

}  // namespace

std::string to_text(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> text{};
  for (int digits = 15; digits <= 17; ++digits) {
    std::snprintf(text.data(), text.size(), "%.*g", digits, value);
    if (std::strtod(text.data(), nullptr) == value) break;
  }
  return text.data();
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
