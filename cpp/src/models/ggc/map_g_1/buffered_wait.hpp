#pragma once

#include "models/ggc/map_g_1/departure_chain.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail::ggc {

/// The wait of an accepted customer, for a capacity of two or more.
[[nodiscard]] std::shared_ptr<const InvertedTime> wait_in_buffer(
    std::shared_ptr<const DepartureChain> chain, std::shared_ptr<const InputLaw> service);

}  // namespace qcore::detail::ggc
