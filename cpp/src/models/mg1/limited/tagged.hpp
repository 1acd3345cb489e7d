#pragma once

// The wait of a tagged customer, followed from the service or vacation in which it arrives.
//
// If it arrives during the l-th service of a visit (l = 0 for a vacation) with c customers waiting
// ahead, and the threshold never holds the server back, it waits for the rest of that period, c
// services and floor((c + l) / L) vacations. That is its plain wait. The threshold adds a delay
// that depends on those who arrive behind it, which is why Babitsky's v(s) holds for N = 1 only.

#include "models/mg1/limited/discount.hpp"
#include "models/mg1/limited/steady_state.hpp"
#include "numerics/linalg/products.hpp"

namespace qcore::detail::limited {

/// The steady-state weights of the periods, by the number who wait as they start.
class PeriodStarts {
 public:
  /// From the ends of vacations in the reduced queue, where `top` bounds the number present. Only
  /// the first `size` numbers are kept.
  PeriodStarts(const Reduced& reduced, const Vector& found, std::size_t top, std::size_t size,
               double floor);

  /// The numbers run from `base()` to below `base() + size()`.
  [[nodiscard]] std::size_t base() const { return base_; }
  [[nodiscard]] std::size_t size() const { return weights_.height(); }
  /// The weights for l = 0 to L, with base() + n waiting.
  [[nodiscard]] const double* row(std::size_t n) const { return weights_[n].data(); }

 private:
  std::size_t base_;
  Rows<double> weights_;
};

/// A service or a vacation, as the customers who arrive during it see it.
struct TaggedPeriod {
  TaggedPeriod(const Queue& queue, const InputLaw& law, std::size_t room, double floor);

  const InputLaw& time;
  ResidualTime period;
  std::size_t batches;  ///< more than ever arrive; huge if the tail is long
};

/// All that a tagged customer can find, but for what is less likely than the floor.
struct ArrivalState {
  ArrivalState(Queue model, PeriodStarts periods, std::size_t most, double least);

  Queue queue;
  PeriodStarts starts;
  std::size_t room;  ///< bounds the customers of one period that count
  double floor;
  TaggedPeriod service;
  TaggedPeriod vacation;
};

/// The discounts that one value or one series of the transform is made of.
template <class Number>
struct Discounts {
  Number service;
  Number vacation;
  /// At [i], the discount until the period's end of the customers who have i ahead of them from the
  /// same period, per customer in a batch. With no buffer, L more ahead cost one more cycle f^L h
  /// and change nothing else, so the sequences are reduced modulo z^L - f^L h.
  std::vector<Number> in_service;
  std::vector<Number> in_vacation;
};

/// A `window` weighs the batches of a period by the number before them. It may be empty.
template <class Discount>
[[nodiscard]] Discounts<typename Discount::Number> discounts(const ArrivalState& state,
                                                             const Discount& discount,
                                                             const Vector& window = {});

/// The sum of the discounts of the plain waits of all accepted customers. A `window` weighs the
/// periods by the number who wait as they start.
template <class Number>
[[nodiscard]] Number plain_sum(const ArrivalState& state, const Discounts<Number>& known,
                               const Vector& window = {});

}  // namespace qcore::detail::limited
