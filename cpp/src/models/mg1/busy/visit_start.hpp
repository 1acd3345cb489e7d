#pragma once

#include <memory>

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// How a busy period begins. By default, as a typical visit does in the steady state.
struct VisitStart {
  /// If positive, with this many customers.
  std::size_t customers = 0;
  /// If set, with this delay from an empty system, which counts as part of the period.
  std::shared_ptr<const InputLaw> delay{};

  [[nodiscard]] bool is_typical() const { return customers == 0 && !delay; }
};

}  // namespace qcore::detail
