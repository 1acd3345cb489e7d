#pragma once

// What the services of one visit do to the number present.

#include "models/mg1/arrivals.hpp"

namespace qcore::detail::limited {

/// Where counts are cut, as a share of the chance of any arrival: for what needs only a small
/// absolute error, for counts and high moments, and for the far tail of a wait.
inline constexpr double coarse_floor = 1e-18;
inline constexpr double fine_floor = 1e-50;
inline constexpr double deep_floor = 1e-300;
/// What the cuts of up to 2048 services, each of thousands of counts, may add up to.
inline constexpr double cuts_per_floor = 1e7;
inline constexpr double fine_error = cuts_per_floor * fine_floor;

/// The switch rate needs less. Each of the L services of a visit may lose this much probability.
[[nodiscard]] inline double rate_floor(const Queue& queue) {
  return 2e-13 / static_cast<double>(queue.limit + 16);
}

/// Drops the last terms while their sum is at most `floor`.
void trim_tail(Vector& terms, double floor);

/// `arrivals` without the tail that lies below the floor. It costs no more than its length.
[[nodiscard]] Counts<double> cut_arrivals(const Queue& queue, const InputLaw& time,
                                          std::size_t size, double floor);
/// The same with all counts from `top` on lumped there.
[[nodiscard]] Vector lumped_arrivals(const Queue& queue, const InputLaw& time, std::size_t top,
                                     double floor);
/// The time spent with each count, in units of 1 / rate, likewise.
[[nodiscard]] Vector lumped_time_in_state(const Queue& queue, const InputLaw& time, std::size_t top,
                                          double floor);

/// The law of min(X + Y, top) for independent counts.
[[nodiscard]] Vector add_up_to(std::span<const double> x, std::span<const double> y,
                               std::size_t top);

/// Runs the services of a visit. `present` weighs the numbers that it starts with, from 1 on.
///
/// `serve(waiting)` takes the weights of the numbers who wait at the start of a service to those of
/// the numbers that it leaves. Returns the weights of the numbers that the visit leaves.
template <class Serve>
[[nodiscard]] Vector run_visit(Vector present, std::size_t limit, const Serve& serve) {
  double emptied = 0;
  for (std::size_t served = 0; served < limit && present.size() > 1; ++served) {
    check_interrupt();
    present = serve(std::span<const double>(present).subspan(1));
    if (!present.empty()) emptied += present[0];
  }
  if (present.empty()) return {emptied};
  present[0] = emptied;
  return present;
}

}  // namespace qcore::detail::limited
