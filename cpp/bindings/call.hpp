#pragma once

// The way between Python and the core: arguments in, the GIL, interrupts, warnings, arrays out.

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "grid.hpp"
#include "qcore/accuracy.hpp"
#include "runtime/context.hpp"

namespace qcore::python {

namespace py = pybind11;

/// A float, an int of a double's range, or a C-contiguous array that nothing will change (see
/// `_base.values.real`).
[[nodiscard]] Numbers numbers(py::handle value);
/// The same, or None.
[[nodiscard]] Grid<std::optional<double>> optional_numbers(py::handle value);
[[nodiscard]] Grid<std::complex<double>> complex_numbers(py::handle value);

/// A one-dimensional array of doubles, as a vector and back.
using Column = py::array_t<double, py::array::c_style | py::array::forcecast>;

[[nodiscard]] inline std::vector<double> entries_of(const Column& column) {
  return {column.data(), column.data() + column.size()};
}

template <class T>
[[nodiscard]] py::array_t<T> column_of(const std::vector<T>& entries) {
  py::array_t<T> column(std::ssize(entries));
  std::ranges::copy(entries, column.mutable_data());
  return column;
}

template <class T>
[[nodiscard]] py::tuple shape_tuple(const Grid<T>& grid) {
  return py::tuple(py::cast(grid.shape()));
}

/// Adds the library's exceptions and its warning to the module.
void bind_errors(py::module_& module);
/// Issues an `AccuracyWarning` at the caller of the Python function that called into the core.
void warn(const AccuracyMonitor& monitor);
/// Runs Python's signal handlers. True if one raised, as that of Ctrl-C does.
bool signal_raised();

/// Empty lanes and infinite moments raise these flags, which `numpy.vectorize` would report.
void clear_floating_point_flags();

/// Releases the GIL while it lives. Unlike pybind11's, it lets a daemon thread outlive Python.
class WithoutGil {
 public:
  WithoutGil();
  ~WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  PyThreadState* state_;
};

/// Holds the GIL while it lives, on any thread, with the same care.
class WithGil {
 public:
  WithGil();
  ~WithGil();
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;

 private:
  PyThreadState* released_;  ///< if this is the thread that called into the core
  PyGILState_STATE ensured_{};
};

/// `function(argument)`, with the GIL held. Python code must be called in this way alone.
py::object call_python(py::handle function, const py::object& argument);

/// Runs `work` without the GIL. Ctrl-C stops it, and a missed promise becomes one warning.
template <class Work>
void run(const Work& work) {
  const AccuracyMonitor monitor;
  try {
    const WithoutGil released;
    const detail::InterruptScope interrupt(signal_raised);
    work();
  } catch (const detail::Interrupted&) {
    throw py::error_already_set();
  }
  clear_floating_point_flags();
  if (!monitor.promise_kept()) warn(monitor);
}

/// `run` for work that has a result.
template <class Work>
[[nodiscard]] auto compute(const Work& work) {
  std::optional<std::invoke_result_t<Work>> result;
  run([&] { result.emplace(work()); });
  return std::move(result).value();
}

/// `function(element)` for each element: a Python scalar, or an array of the grid's shape.
template <class T, class Function>
[[nodiscard]] py::object evaluate(const Grid<T>& grid, const Function& function) {
  if (grid.scalar())
    return py::cast(compute([&] { return std::invoke(function, *grid.scalar()); }));
  py::array_t<std::invoke_result_t<Function, T>> result(grid.shape());
  auto* const out = result.mutable_data();
  run([&] {
    for_each(grid.shape(), [&](std::size_t i) { out[i] = std::invoke(function, grid[i]); });
  });
  return result;
}

/// `function(element, point)`, with the points broadcast against the grid. Each element is made
/// once and serves all its points.
template <class T, class Point, class Function>
[[nodiscard]] py::object evaluate(Named<T> elements, Named<Point> points,
                                  const Function& function) {
  const Grid<T>& grid = elements.grid;
  if (const Point* point = points.grid.scalar()) {
    return evaluate(grid, [&](const T& element) { return std::invoke(function, element, *point); });
  }
  const Shape& own = grid.shape();
  const Shape& given = points.grid.shape();
  const Shape shape =
      broadcast(std::array{NamedShape{elements.name, &own}, NamedShape{points.name, &given}});
  py::array_t<std::invoke_result_t<Function, T, Point>> result(shape);
  if (size_of(shape) == 0) return result;
  auto* const out = result.mutable_data();
  const Indexer out_of_element(shape, shape, own, true);
  const Indexer out_of_point(shape, shape, own, false);
  const Indexer in_of_element(given, shape, own, true);
  const Indexer in_of_point(given, shape, own, false);
  // With many elements to keep the threads busy, splitting their points would only cost time.
  const std::size_t grain = grid.size() > most_kept ? 256 : 1;
  const std::size_t each = size_of(shape) / size_of(own);
  const auto serve = [&](std::size_t i) {
    const T element = grid[i];
    for_ranges(each, grain, [&](std::size_t from, std::size_t to) {
      for (std::size_t k = from; k < to; ++k) {
        const std::size_t at = out_of_element(i) + out_of_point(k);
        try {
          out[at] = std::invoke(function, element, points.grid[in_of_element(i) + in_of_point(k)]);
        } catch (...) {
          rethrow_at(shape, at);
        }
      }
    });
  };
  run([&] {
    for_ranges(grid.size(), 1, [&](std::size_t from, std::size_t to) {
      for (std::size_t i = from; i < to; ++i) {
        if (each > 16) detail::check_interrupt();
        serve(i);
      }
    });
  });
  return result;
}

/// `settle(map(...))`, for work that may be long or may warn.
template <class Function, class... T>
[[nodiscard]] auto build_checked(Function function, Named<T>... inputs) {
  return compute([&] { return settle(map(function, inputs...)); });
}

/// The same for quick work, which keeps the GIL if all the inputs are scalars.
template <class Function, class... T>
[[nodiscard]] auto build(const Function& function, Named<T>... inputs) {
  if ((inputs.grid.scalar() && ...)) return map(function, inputs...);
  return build_checked(function, inputs...);
}

}  // namespace qcore::python
