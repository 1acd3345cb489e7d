#pragma once

#include <algorithm>
#include <span>

#include "call.hpp"
#include "qcore/array_function.hpp"
#include "runtime/checks.hpp"

namespace qcore::python {

/// None, or a Python function from an array to one as long (see `on_arrays`). The caller
/// keeps it alive.
template <class Number>
[[nodiscard]] ArrayFunction<Number> callback(py::handle function) {
  if (function.is_none()) return {};
  return [function](std::span<const Number> points, std::span<Number> values) {
    using Array = py::array_t<Number, py::array::c_style | py::array::forcecast>;
    const WithGil gil;
    Array argument(std::ssize(points));  // the constructor that copies would lose a MemoryError
    std::ranges::copy(points, argument.mutable_data());
    const Array result(call_python(function, argument));
    detail::check_same_length("the result", static_cast<std::size_t>(result.size()), "its argument",
                              points.size());
    std::copy_n(result.data(), values.size(), values.begin());
  };
}

/// What one of `tasks` equal tasks tells of its progress. `advance` is a Python function that takes
/// each further share of the whole. The caller keeps it alive.
[[nodiscard]] inline std::function<void(double)> progress_to(py::handle advance,
                                                             std::size_t tasks) {
  return [advance, tasks, told = 0.0](double done) mutable {
    const WithGil gil;
    call_python(advance,
                py::float_((done - std::exchange(told, done)) / static_cast<double>(tasks)));
  };
}

}  // namespace qcore::python
