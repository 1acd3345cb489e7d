#pragma once

// The time averages of the numbers waiting and present.

#include "models/mg1/bulk/departures.hpp"

namespace qcore::detail::bulk {

/// Customers for each batch. They measure time too, in units of 1 / rate.
struct Customers {
  explicit Customers(const Departures& chain);

  double accepted = 0;
  double blocked = 0;
  double delayed = 0;
  double while_busy = 0;  ///< who arrive during a service
  double in_service = 0;  ///< the same, times the size of that batch

  [[nodiscard]] double offered() const { return accepted + blocked; }
};

[[nodiscard]] Count number(std::shared_ptr<const Departures> chain, double offered,
                           bool with_served);

}  // namespace qcore::detail::bulk
