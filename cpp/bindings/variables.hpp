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

/// Tells a distribution of a grid too large to keep that it will serve one model.
void mark_single_use(const Distribution& distribution);

/// The distributions that `construct` makes of the broadcast inputs.
template <class Construct, class... T>
[[nodiscard]] Distributions distributions(Construct construct, Named<T>... inputs) {
  const Shape shape = broadcast(std::array{NamedShape{inputs.name, &inputs.grid.shape()}...});
  const auto element = [construct,
                        single_use = size_of(shape) > most_kept](const T&... values) -> Time {
    Distribution distribution = construct(values...);
    if (single_use) mark_single_use(distribution);
    return distribution;
  };
  return {build(element, inputs...)};
}

}  // namespace qcore::python
