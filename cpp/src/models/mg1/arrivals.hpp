#pragma once

// The customers who arrive during a service or a vacation.

#include "distributions/counts/compound.hpp"
#include "models/mg1/queue.hpp"

namespace qcore::detail {

/// P(A = k) for k < size, and P(A >= size), for the number A of customers who arrive during `time`.
/// `bias` is that of `InputLaw::counts`.
[[nodiscard]] Counts<double> arrivals(const Queue& queue, const InputLaw& time, std::size_t size,
                                      std::size_t bias = 0);

/// The same weighted by exp(-sT): omega_k(s). Terms too small to count in an inversion are cut.
[[nodiscard]] Counts<Complex> arrivals(const Queue& queue, const InputLaw& time, std::size_t size,
                                       Complex s);

/// omega_k(-u) in powers of u, up to an order at which the time's moment is finite.
[[nodiscard]] Counts<Series> arrival_moments(const Queue& queue, const InputLaw& time,
                                             std::size_t size, std::size_t order);

/// P(X = k) for k < size, and P(X >= size), for one batch.
[[nodiscard]] inline Counts<double> batch_counts(const BatchLaw& batch, std::size_t size) {
  return {batch.masses(size),
          batch.probability_anywhere(static_cast<double>(size - 1), Side::upper)};
}

/// Where discounted counts are cut. Left of the axis even the least of them can decide a tail.
[[nodiscard]] inline double discounted_floor(Complex s) {
  return s.real() < 0 ? vanishing : negligible;
}

/// P(A > k) for k < size, from such counts.
template <class Number>
[[nodiscard]] std::vector<Number> exceedances(Counts<Number> counts, std::size_t size) {
  if (counts.head.size() < size && counts.beyond != Number()) counts.head.resize(size);
  for (std::size_t k = counts.head.size(); k-- > 0;) {
    counts.beyond += std::exchange(counts.head[k], counts.beyond);
  }
  return std::move(counts.head);
}

/// How the count of arrivals rises during a stretch of time, seen below some size.
/// Time is in units of 1 / rate, so that it is also the expected number of batches.
struct LevelCrossings {
  Counts<double> time_in_state;  ///< expected time with k customers arrived
  Vector exceed;                 ///< expected crossings from k or less to more than k: P(A > k)
  double excess = 0;             ///< expected arrivals past the size: E(A - size)^+
  double none = 0;               ///< P(A = 0), for a service or a vacation
};

/// Each unit of time sees one batch, which crosses the levels that it spans.
[[nodiscard]] LevelCrossings crossings_from(Counts<double> time_in_state, const BatchLaw& batch,
                                            std::size_t size);
[[nodiscard]] LevelCrossings crossings_during(const Queue& queue, const InputLaw& time,
                                              std::size_t size);

/// The weights of the sum of two independent counts, below `size` and beyond.
[[nodiscard]] Counts<double> add_counts(std::span<const double> first, const Counts<double>& second,
                                        std::size_t size);

}  // namespace qcore::detail
