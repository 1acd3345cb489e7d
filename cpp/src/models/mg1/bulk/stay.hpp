#pragma once

#include "models/mg1/bulk/numbers.hpp"

namespace qcore::detail::bulk {

/// The wait of an accepted customer, or its sojourn, whose `mean` is known by Little's law.
[[nodiscard]] Time stay(std::shared_ptr<const Departures> chain, const Customers& customers,
                        bool with_service, std::function<double()> mean);

}  // namespace qcore::detail::bulk
