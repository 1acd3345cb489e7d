#pragma once

#include <functional>
#include <optional>

#include "markov/birth_death.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The count with probabilities in proportion to these weights, which are made on first use.
/// A caller that knows the `mean` saves that work for it.
[[nodiscard]] Count tailed_count(std::function<TailedWindow()> weights, Support support,
                                 std::optional<double> mean = {});

}  // namespace qcore::detail
