#pragma once

#include "variables/law.hpp"

namespace qcore::detail {

/// The `rank`-th least of `size` independent draws of a count.
[[nodiscard]] Count order_statistic_of(std::shared_ptr<const CountLaw> parent, std::size_t rank,
                                       std::size_t size);

}  // namespace qcore::detail
