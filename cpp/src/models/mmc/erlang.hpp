#pragma once

#include <span>

namespace qcore::detail::mmc {

/// Erlang's formulas for many pairs at once, with the bits of `erlang_b` and `erlang_c`.
void erlang_b(std::span<const double> servers, std::span<const double> load, std::span<double> out);
void erlang_c(std::span<const double> servers, std::span<const double> load, std::span<double> out);

/// Erlang's C, from the odds 1 / B - 1 against a loss.
[[nodiscard]] inline double delay_from_odds(double odds, double servers, double load) {
  return load < servers ? servers / (servers + odds * (servers - load)) : 1;
}

}  // namespace qcore::detail::mmc
