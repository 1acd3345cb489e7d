#pragma once

#include "models/mg1/arrivals.hpp"

namespace qcore::detail {

/// Below this size of z, this many powers of it cover a generating function: 0.25^32 is 5e-20.
inline constexpr double small_point = 0.25;
inline constexpr std::size_t small_point_terms = 32;

/// What the server does in one cycle while it is not serving. Time is in units of 1 / rate.
struct Idle {
  /// Expected vacations that start with j customers present.
  Vector vacations;
  /// Expected time spent waiting at an empty system, ready to serve.
  double ready = 0;
  /// Expected time spent switched off with j customers present. One setup follows it.
  Vector off{};

  /// The idle period that follows an exhaustive visit.
  [[nodiscard]] static Idle of(const Queue& queue);

  [[nodiscard]] double length(const Queue& queue) const;
  /// Expected vacations or setups, by the number present as they start.
  [[nodiscard]] Counts<double> absences(const Queue& queue, std::size_t size) const;
  /// How the number present rises. exceed[n] is the chance that the visit starts with more than n.
  [[nodiscard]] LevelCrossings crossings(const Queue& queue, std::size_t size) const;
  /// The number present as an exhaustive visit starts.
  [[nodiscard]] Counts<double> start_counts(const Queue& queue, std::size_t size) const;
  /// The generating function of the time spent with each number present.
  [[nodiscard]] Complex time_in_state_at(const Queue& queue, Transform z) const;
  /// The same at z = 1 + w, in powers of w.
  [[nodiscard]] Series time_in_state_series(const Queue& queue, std::size_t order) const;
};

/// The generating function of these weights at z = 1 + w, in powers of w.
template <class Term = Extended, class Weight>
[[nodiscard]] PowerSeries<Term> about_one(const std::vector<Weight>& weights, std::size_t order) {
  std::vector<Term> terms(order + 1);
  for (std::size_t j = weights.size(); j-- > 0;) {  // Horner's rule in 1 + w
    for (std::size_t k = order; k > 0; --k) terms[k] += terms[k - 1];
    terms[0] += weights[j];
  }
  return PowerSeries<Term>(std::move(terms));
}

/// The generating function of `LevelCrossings::time_in_state` during `time`, at z = 1 + w, in
/// powers of w.
[[nodiscard]] Series time_in_state_series(const Queue& queue, const InputLaw& time,
                                          std::size_t order);

}  // namespace qcore::detail
