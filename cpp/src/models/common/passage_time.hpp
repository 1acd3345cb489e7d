#pragma once

#include "markov/sparse_chain.hpp"
#include "qcore/random_variable.hpp"

namespace qcore::detail {

/// The time until a chain first reaches a state whose entry of `targets` is positive.
[[nodiscard]] Time passage_time(const SparseChain& chain, const Vector& targets,
                                const Vector& start);

}  // namespace qcore::detail
