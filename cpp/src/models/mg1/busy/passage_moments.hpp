#pragma once

#include "models/mg1/busy/first_passage.hpp"

namespace qcore::detail {

/// The moments of the time that a finite buffer takes to empty, from each number of customers.
///
/// Conditioning on the first service (Taremi and Salehirad, Theorem 2) links the moment of order m
/// to those below it. Its increments from n - 1 to n customers then obey the level-crossing
/// recursion, read from the full buffer down, so nothing is subtracted.
class PassageMoments {
 public:
  /// The service's moment of this order must be finite.
  PassageMoments(const Queue& queue, Clock clock, std::size_t order);

  /// E[B^m] / m! for m >= 1, if the number at the start exceeds n with the weight exceed[n].
  [[nodiscard]] Extended expect(std::size_t order, const Vector& exceed) const;

 private:
  /// Numbers with a common factor.
  struct Scaled {
    Vector values;
    Extended factor;
  };
  /// The arrivals during a service that is weighted by its length to some power.
  struct Biased {
    Vector mass;
    Vector exceed;
    Extended moment;  ///< over the factorial
  };

  void solve_alone(const Queue& queue, Clock clock, std::size_t order);
  [[nodiscard]] Scaled forcing(std::span<const Biased> services) const;
  void solve_order(Scaled forcing, const Biased& service);

  std::size_t capacity_;
  /// By order: the moments from capacity - 1 customers down to none.
  std::vector<Scaled> moments_;
  /// By order: their increments from n to n + 1 customers, for n from 0.
  std::vector<Scaled> increments_;
};

}  // namespace qcore::detail
