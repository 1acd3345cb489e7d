#pragma once

#include <span>

#include "variables/law.hpp"

namespace qcore::detail {

/// Replaces uniform numbers from [0, 1] by draws from the law, which rise with them.
void draw(const Law& law, std::span<double> levels);

}  // namespace qcore::detail
