#pragma once

// The tails of the wait and the sojourn where every service is a constant. They have a kink for
// each size of batch, which inversion would not resolve.
//
// Of the batch that is next at a departure, those with H > t were already waiting a time t before
// it. That instant lies in some service, which q full ones follow, and the number then waiting is
// Poisson. This is the argument of Franx, "A simple solution for the M/D/c waiting time
// distribution".

#include "markov/birth_death.hpp"
#include "models/mg1/bulk/departures.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::bulk {

class ConstantTimes {
 public:
  ConstantTimes(const Departures& chain, bool with_service);

  [[nodiscard]] static bool applies_to(const BulkQueue& queue);
  /// The customers whose time is over x, of those whose wait is not a constant.
  [[nodiscard]] double later_than(double x) const;

 private:
  /// The law of the arrivals in a service of this length, by some instant in it.
  using Arrivals = std::function<StateWindow(double length)>;

  [[nodiscard]] double own_time(std::size_t size) const;
  [[nodiscard]] const Counts<double>& full_starts(std::size_t size) const;
  [[nodiscard]] std::pair<std::size_t, std::size_t> groups_within(Interval ages) const;
  [[nodiscard]] Vector group(std::size_t q, const Arrivals& arrivals) const;
  [[nodiscard]] Vector by_size(double t) const;
  [[nodiscard]] double when_filled(double t) const;

  const Departures& chain_;
  const BulkQueue& queue_;
  bool with_service_;
  double full_time_;
  double longest_ = 0;
  Cache<std::size_t, Counts<double>> full_starts_;
};

}  // namespace qcore::detail::bulk
