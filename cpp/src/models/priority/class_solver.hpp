#pragma once

#include <memory>
#include <vector>

#include "qcore/priority.hpp"

namespace qcore::detail {

/// The model of each class of these valid parameters.
[[nodiscard]] std::vector<Model> class_models(
    const std::shared_ptr<const PriorityMG1Parameters>& parameters);
[[nodiscard]] std::vector<Model> class_models(
    const std::shared_ptr<const PriorityMMcParameters>& parameters);

}  // namespace qcore::detail
