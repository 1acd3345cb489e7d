#pragma once

// With no buffer: the chain of the numbers found at the ends of vacations, watched only while it is
// below L. It takes the place of Babitsky's system (9), which is ill-conditioned in N.

#include "models/mg1/limited/ladder.hpp"
#include "numerics/linalg/products.hpp"

namespace qcore::detail::limited {

/// Weights in the steady state, all in one unit. They determine every generating function.
struct LowStates {
  Vector found;    ///< vacations that end with n < L customers present
  Vector emptied;  ///< visits that empty the system with their l-th service, for l < L
  double skipped;  ///< vacations that end below the threshold
  double visits;
};

/// The transitions of that chain. They serve every threshold up to L.
class CensoredChain {
 public:
  CensoredChain(const Queue& queue, const Ladder& ladder, double floor);

  [[nodiscard]] LowStates solve(std::size_t threshold) const;

 private:
  Queue queue_;
  double floor_;
  // Matrices with a row for each n < L customers.
  Rows<double> emptying_{0, 1};  ///< to the service, 0 to L, that empties the system
  Rows<double> vacation_{0, 1};
  Rows<double> visit_{0, 1};  ///< a visit, and then a vacation
};

/// Visits per unit time.
[[nodiscard]] double switch_rate(const Queue& queue, const LowStates& low);

/// A series, and a bound on the error of each term.
struct BoundedSeries {
  Series value;
  Series error;
};

/// The generating function r(z) of the vacations that start with each number present, from
///
///     r (1 - h w^L) = (vacations skipped)(z) (1 - w^L) + sum of emptied[l] (1 - w^(L - l)),
///
/// where w = beta / z. As a series it is in powers of z - 1, and term k may lose a factor L^k.
[[nodiscard]] BoundedSeries vacation_starts(const Queue& queue, const LowStates& low,
                                            std::size_t order);
/// At a point other than a root.
[[nodiscard]] Complex vacation_starts(const Queue& queue, const LowStates& low, Complex z,
                                      const CycleTransforms& at);

}  // namespace qcore::detail::limited
