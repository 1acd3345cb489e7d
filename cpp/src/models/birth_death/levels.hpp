#pragma once

// The number present together with the phase of the arrivals. Poisson arrivals have one phase.

#include "markov/birth_death.hpp"
#include "numerics/linalg/matrix.hpp"
#include "qcore/birth_death.hpp"

namespace qcore::detail {

struct PhasedLevels {
  Matrix silent;    ///< D0, whose diagonal is not read
  Matrix arriving;  ///< D1
  std::size_t first;
  std::vector<Vector> levels;  ///< the weight of each phase with `first` or more present
  Matrix ratio{};  ///< if they go on without end, Neuts's R, which takes the last to the next

  [[nodiscard]] std::size_t phases() const { return arriving.rows(); }
  /// The weight of each number, if each phase has this factor.
  [[nodiscard]] TailedWindow weighted(const Vector& factors) const;
};

/// The steady state of a stable queue with bursty arrivals.
[[nodiscard]] PhasedLevels bursty_levels(const MAP& arrivals, const Vector& service_rates,
                                         std::size_t capacity);

/// The sojourn of an accepted customer, as a passage time.
[[nodiscard]] Time tagged_sojourn(const BirthDeathParameters& queue, const PhasedLevels& steady);

}  // namespace qcore::detail
