#pragma once

#include <cstddef>
#include <functional>

namespace qcore::detail {

/// `parallel_for` for a few tasks that are known to be long, so that none runs alone to be timed.
void parallel_from_start(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace qcore::detail
