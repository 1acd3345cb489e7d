#pragma once

#include <memory>

#include "models/mginf/emptiness.hpp"

namespace qcore::detail {

/// A busy period alone, or with the idle period after it.
enum class Stretch { period, cycle };

/// For a load above zero.
[[nodiscard]] Time busy_time(std::shared_ptr<const Emptiness> emptiness, Stretch stretch);

}  // namespace qcore::detail
