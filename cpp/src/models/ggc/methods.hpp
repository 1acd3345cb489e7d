#pragma once

#include "models/ggc/queue.hpp"

namespace qcore::detail::ggc {

using Method = std::shared_ptr<const Solver> (*)(const Queue&);

/// The method that suits a queue. If there is none, it throws an error that gives the remedy.
[[nodiscard]] Method method_for(const Queue& queue);

/// Whether a method finds the lattice of its times itself, and puts its results' atoms on it.
[[nodiscard]] bool rounds_its_times(Method method);

}  // namespace qcore::detail::ggc
