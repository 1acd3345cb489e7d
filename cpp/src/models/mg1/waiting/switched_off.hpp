#pragma once

// The customers who find the server switched off, under the N-policy of Yadin and Naor, "Queueing
// systems with a removable service station", here with batches.

#include "models/mg1/idle.hpp"

namespace qcore::detail {

/// The sum, over the accepted customers who find the server off in one cycle, of exp(-sT) f^m. The
/// customer has m ahead of it, f is the transform of a service, and T is the time until the setup.
///
/// Let u_j be the chance that j are ever present, and Theta_j the transform of T for a batch that
/// finds j. The customer with m ahead then has the discount g_m, where g_(N-1) = 1 and
///
///     g_m - g_(m-1) = u_m Theta_m s / (s + rate).
class SwitchedOff {
 public:
  /// `off` is that of `Idle`. The queue must outlive this.
  SwitchedOff(const Queue& queue, Vector off);

  struct Sum {
    Complex later;  ///< the sum, without `first()`
    Complex delay;  ///< the sum, less what it would be with T = 0
  };

  /// Infinite where it diverges.
  [[nodiscard]] Sum operator()(Complex s, Transform service) const;
  /// `Sum::delay` in powers of u = -s.
  [[nodiscard]] Series delay(const Series& service) const;
  /// The whole sum likewise. The buffer must be finite.
  [[nodiscard]] Series whole(const Series& service) const;

  /// The chance that the first customer starts the setup as it arrives.
  [[nodiscard]] double first() const { return enough(0); }
  /// `Sum::later` at an infinite s, if a service takes no time with the chance `instant`.
  [[nodiscard]] double later_atom(double instant) const;

 private:
  /// The chance that a batch reaches the threshold from j customers.
  [[nodiscard]] double enough(std::size_t j) const {
    return term_at(tails_, queue_.threshold - 1 - j);
  }
  /// Theta_j for j < N, where `arrival` is the transform of the time to the next batch.
  template <class Number>
  [[nodiscard]] std::vector<Number> until_threshold(const Number& arrival) const;
  template <class Number>
  [[nodiscard]] Number shortfall(const std::vector<Number>& until, const Number& service) const;
  [[nodiscard]] Sum sum(Transform arrival, Transform service) const;

  const Queue& queue_;
  Vector off_;     ///< u_j
  Vector masses_;  ///< of a batch, below the threshold
  Vector tails_;
  Vector places_;  ///< the chance that the customer with m ahead finds the server off
};

}  // namespace qcore::detail
