#pragma once

#include <vector>

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// The law of these atoms, held as an `Empirical` is. Inversion with it promises `tolerance`.
[[nodiscard]] Distribution discrete_law(const std::vector<Atom>& atoms, double tolerance);

}  // namespace qcore::detail
