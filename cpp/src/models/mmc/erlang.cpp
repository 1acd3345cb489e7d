// Erlang's loss formula is P(N = c) / P(N <= c) for a Poisson N whose mean is the load. For
// fractional servers this is the continuation of Jagerman, "Some properties of the Erlang loss
// function".

#include "models/mmc/erlang.hpp"

#include "numerics/special/poisson.hpp"
#include "qcore/erlang.hpp"
#include "runtime/checks.hpp"

namespace qcore {
namespace detail::mmc {
namespace {

void check_pairs(std::span<const double> servers, std::span<const double> load) {
  for (const double count : servers) {
    if (check_nonnegative("servers", count) > 1e300) refuse("servers", "at most 1e300", count);
  }
  for (const double erlangs : load) check_nonnegative("load", erlangs);
}

double odds_against_loss(double servers, double load) {
  check_pairs({&servers, 1}, {&load, 1});
  return poisson_head(servers, load);
}

}  // namespace

void erlang_b(std::span<const double> servers, std::span<const double> load,
              std::span<double> out) {
  check_pairs(servers, load);
  poisson_heads(servers, load, out);
  for (double& odds : out) odds = 1 / (1 + odds);
}

void erlang_c(std::span<const double> servers, std::span<const double> load,
              std::span<double> out) {
  check_pairs(servers, load);
  poisson_heads(servers, load, out);
  for (std::size_t i = 0; i < out.size(); ++i)
    out[i] = delay_from_odds(out[i], servers[i], load[i]);
}

}  // namespace detail::mmc

double erlang_b(double servers, double load) {
  return 1 / (1 + detail::mmc::odds_against_loss(servers, load));
}

double erlang_c(double servers, double load) {
  return detail::mmc::delay_from_odds(detail::mmc::odds_against_loss(servers, load), servers, load);
}

}  // namespace qcore
