#include "call.hpp"

#include <cfenv>
#include <chrono>
#include <thread>

#include "qcore/errors.hpp"

namespace qcore::python {
namespace {

/// Owned by the module, which is never unloaded.
PyObject* accuracy_warning = nullptr;
/// This thread's, while a call has released the GIL. Python forgets it on its way out.
thread_local PyThreadState* released_state = nullptr;

template <class T>
Grid<T> grid_of_array(py::handle value) {
  using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
  // Grids are copied without the GIL, so the last copy may have to take it.
  const std::shared_ptr<const Array> owner(new Array(py::cast<Array>(value)),
                                           [](const Array* array) {
                                             const WithGil gil;
                                             std::default_delete<const Array>()(array);
                                           });
  const T* data = owner->data();
  if (owner->ndim() == 0) return Grid<T>(*data);
  return {Shape(owner->shape(), owner->shape() + owner->ndim()),
          std::shared_ptr<const T>(owner, data)};
}

/// Once Python is exiting, it ends a thread that asks for the GIL by unwinding its stack, which
/// aborts the process at the first destructor on the way. So the thread sleeps here instead, as it
/// does by itself from Python 3.14. Inlined into a destructor, the guard would never run. The
/// `step` must not throw.
template <class Step>
PYBIND11_NOINLINE void or_sleep_at_exit(const Step& step) {
  bool done = false;
  const auto sleep_unless = [](const bool* returned) {
    while (!*returned) std::this_thread::sleep_for(std::chrono::hours(1));
  };
  const std::unique_ptr<bool, decltype(sleep_unless)> guard(&done);
  step();
  done = true;
}

}  // namespace

Numbers numbers(py::handle value) {
  if (PyFloat_Check(value.ptr())) return Numbers(PyFloat_AS_DOUBLE(value.ptr()));
  if (!PyLong_Check(value.ptr())) return grid_of_array<double>(value);
  return Numbers(PyLong_AsDouble(value.ptr()));
}

Grid<std::optional<double>> optional_numbers(py::handle value) {
  if (value.is_none()) return Grid<std::optional<double>>(std::nullopt);
  return map([](double x) { return std::optional(x); }, Named{"", numbers(value)});
}

Grid<std::complex<double>> complex_numbers(py::handle value) {
  return grid_of_array<std::complex<double>>(value);
}

void bind_errors(py::module_& module) {
  py::register_exception<UnstableQueueError>(module, "UnstableQueueError", PyExc_ValueError);
  py::register_exception<ConvergenceError>(module, "ConvergenceError", PyExc_RuntimeError);
  py::register_exception_translator([](std::exception_ptr thrown) {  // NOLINT: pybind11's signature
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const NotImplementedError& error) {
      PyErr_SetString(PyExc_NotImplementedError, error.what());
    }
  });
  accuracy_warning = PyErr_NewException("qcore.AccuracyWarning", PyExc_RuntimeWarning, nullptr);
  module.attr("AccuracyWarning") = py::handle(accuracy_warning);
}

void warn(const AccuracyMonitor& monitor) {
  const std::string message = monitor.message();
  int status = 0;
  or_sleep_at_exit([&] { status = PyErr_WarnEx(accuracy_warning, message.c_str(), 2); });
  if (status != 0) throw py::error_already_set();
}

py::object call_python(py::handle function, const py::object& argument) {
  PyObject* result = nullptr;
  or_sleep_at_exit([&] { result = PyObject_CallOneArg(function.ptr(), argument.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

void clear_floating_point_flags() {
  constexpr int reported = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW;
  if (std::fetestexcept(reported) != 0) std::feclearexcept(reported);
}

bool signal_raised() {
  const WithGil gil;
  return PyErr_CheckSignals() != 0;
}

WithoutGil::WithoutGil() : state_(PyEval_SaveThread()) { released_state = state_; }

WithoutGil::~WithoutGil() {
  released_state = nullptr;
  or_sleep_at_exit([&] { PyEval_RestoreThread(state_); });
}

WithGil::WithGil() : released_(std::exchange(released_state, nullptr)) {
  or_sleep_at_exit([&] {
    if (released_ != nullptr) return PyEval_RestoreThread(released_);
    ensured_ = PyGILState_Ensure();
  });
}

WithGil::~WithGil() {
  if (released_ != nullptr) {
    released_state = PyEval_SaveThread();
  } else {
    PyGILState_Release(ensured_);
  }
}

}  // namespace qcore::python
