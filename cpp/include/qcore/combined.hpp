#pragma once

// Times that are made of others, which are taken as independent. They promise 1e-7: relative for
// moments, and absolute for probabilities.

#include <vector>

#include "qcore/distributions.hpp"

namespace qcore {

[[nodiscard]] Time operator+(const Time& a, const Time& b);

/// A time that is stretched by a factor > 0, or put off by a shift >= 0.
[[nodiscard]] Time operator*(double factor, const Time& time);
[[nodiscard]] Time operator*(const Time& time, double factor);
[[nodiscard]] Time operator/(const Time& time, double divisor);
[[nodiscard]] Time operator+(const Time& time, double shift);
[[nodiscard]] Time operator+(double shift, const Time& time);

/// The last and the first of these to end.
[[nodiscard]] Time maximum(const std::vector<Time>& times);
[[nodiscard]] Time minimum(const std::vector<Time>& times);

namespace detail {
[[nodiscard]] inline Time as_time(const Time& time) { return time; }
[[nodiscard]] inline Time as_time(double constant) { return Deterministic(constant); }
}  // namespace detail

/// The same for two or more times, where a number is a constant.
template <class... Times>
  requires(sizeof...(Times) > 1)
[[nodiscard]] Time maximum(const Times&... times) {
  return maximum(std::vector<Time>{detail::as_time(times)...});
}
template <class... Times>
  requires(sizeof...(Times) > 1)
[[nodiscard]] Time minimum(const Times&... times) {
  return minimum(std::vector<Time>{detail::as_time(times)...});
}

}  // namespace qcore
