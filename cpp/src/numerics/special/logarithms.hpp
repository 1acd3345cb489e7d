#pragma once

// Logarithms of values that may lie below the range of a double.

#include <span>

namespace qcore::detail {

/// Down to this, a probability or a density has all its digits, and its logarithm is the plain one.
inline constexpr double least_plain = 1e-300;

/// The logarithm of the sum of the terms that have these logarithms.
[[nodiscard]] double log_sum(std::span<const double> logs);
/// log(1 - exp(x)) for x <= 0 (Maechler, "Accurately computing log(1 - exp(-|a|))").
[[nodiscard]] double log_complement(double x);
/// The logarithm of the binomial coefficient, for 0 <= k <= n.
[[nodiscard]] double log_choose(double n, double k);

/// The logarithms of `gamma_density`, `gamma_p` and `gamma_q`.
[[nodiscard]] double log_gamma_density(double a, double x);
[[nodiscard]] double log_gamma_p(double a, double x);
[[nodiscard]] double log_gamma_q(double a, double x);

}  // namespace qcore::detail
