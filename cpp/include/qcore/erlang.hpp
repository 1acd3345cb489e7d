#pragma once

namespace qcore {

// `load` is the arrival rate times the mean service time, in erlangs. `servers` may be fractional.

/// The share of Poisson arrivals that are lost if nobody can wait. With no servers it is 1.
[[nodiscard]] double erlang_b(double servers, double load);

/// The share that must wait if everybody can, with exponential service. In overload it is 1.
[[nodiscard]] double erlang_c(double servers, double load);

}  // namespace qcore
