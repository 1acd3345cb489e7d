#pragma once

#include "call.hpp"
#include "qcore/batch.hpp"
#include "qcore/distributions.hpp"

namespace qcore::python {

using Times = Grid<Time>;
using Counts = Grid<Count>;

/// Times whose every element is a `Distribution`, and counts whose every element is a `Batch`.
/// They share the methods of their bases.
struct Distributions : Times {};
struct Batches : Counts {};

/// An element of `Distributions` or `Batches`, under its own type.
[[nodiscard]] inline Distribution as_distribution(Time time) {
  return detail::Access::recast<Distribution>(std::move(time));
}
[[nodiscard]] inline Batch as_batch(Count count) {
  return detail::Access::recast<Batch>(std::move(count));
}

/// The distributions that `construct` makes of the broadcast inputs.
template <class Construct, class... T>
[[nodiscard]] Distributions distributions(Construct construct, Named<T>... inputs) {
  return {
      build([construct](const T&... values) -> Time { return construct(values...); }, inputs...)};
}

}  // namespace qcore::python
