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

/// `Distributions`, or None.
[[nodiscard]] inline Grid<std::optional<Distribution>> optional_distributions(py::handle value) {
  if (value.is_none()) return Grid<std::optional<Distribution>>(std::nullopt);
  return map([](Time time) { return std::optional(as_distribution(std::move(time))); },
             Named{"", value.cast<const Distributions&>()});
}

/// The laws that `construct` makes of the broadcast inputs. A grid that is too large to keep them
/// makes each anew for every model.
template <class Handle, class Construct, class... T>
[[nodiscard]] Grid<Handle> laws(Construct construct, Named<T>... inputs) {
  const bool kept = (inputs.grid.scalar() && ...) || size_of(shape_of(inputs...)) <= most_kept;
  const auto element = [construct, kept](const T&... values) {
    Handle made(construct(values...));
    if (!kept) detail::Access::mark_single_use(made);
    return made;
  };
  return build(element, inputs...);
}

template <class Construct, class... T>
[[nodiscard]] Distributions distributions(Construct construct, Named<T>... inputs) {
  return {laws<Time>(construct, inputs...)};
}

}  // namespace qcore::python
