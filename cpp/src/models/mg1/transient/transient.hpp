#pragma once

#include <memory>
#include <optional>

#include "qcore/mg1.hpp"

namespace qcore::detail {

/// The number in system over time, from one start. All times share its work.
class Transient;

/// No `initial` means that one batch arrives at time 0.
[[nodiscard]] std::shared_ptr<const Transient> transient_of(const MG1& model,
                                                            std::optional<Whole> initial);
[[nodiscard]] Count number_at(std::shared_ptr<const Transient> transient, double t);

}  // namespace qcore::detail
