#pragma once

// Bindings that Python calls without pybind11's dispatcher, for functions that take less time than
// it does. They have no overloads, defaults or keywords, and take each argument as a handle.

#include <exception>
#include <utility>

#include "call.hpp"

namespace qcore::python {

/// Call from a handler. Sets the Python error that pybind11 would, and returns null.
PyObject* raise_current_exception();

/// `function`'s result as a new reference, or null with an error set.
template <auto function, class... Objects>
PyObject* call_from_python(Objects*... arguments) {
  try {
    auto result = function(py::handle(arguments)...);
    if constexpr (std::is_same_v<decltype(result), py::object>) {
      return result.release().ptr();
    } else {
      return py::cast(std::move(result)).release().ptr();
    }
  } catch (const std::exception&) {
    return raise_current_exception();
  }
}

template <class Result, class... Handles>
constexpr auto argument_places(Result (* /*function*/)(Handles...)) {
  return std::index_sequence_for<Handles...>();
}

using FastCall = PyObject* (*)(PyObject* self, PyObject* const* arguments, Py_ssize_t count);

[[nodiscard]] PyMethodDef fast_definition(const char* name, FastCall call);
/// The `definition` must outlive the function, which gets `self` as its first argument.
[[nodiscard]] py::object fast_function(PyMethodDef& definition, py::handle self = {});

template <auto function>
void def_fast(py::module_& module, const char* name) {
  const auto call = [](PyObject* /*self*/, PyObject* const* arguments, Py_ssize_t count) {
    return [&]<std::size_t... place>(std::index_sequence<place...>) {
      if (count == sizeof...(place)) return call_from_python<function>(arguments[place]...);
      return PyErr_Format(PyExc_TypeError, "expected %zu arguments", sizeof...(place));
    }(argument_places(function));
  };
  static PyMethodDef definition = fast_definition(name, call);
  module.attr(name) = fast_function(definition);
}

/// For a method that takes nothing but its object.
template <auto function>
void def_fast_method(py::handle type, const char* name) {
  const PyCFunction call = [](PyObject* self, PyObject* /*none*/) {
    return call_from_python<function>(self);
  };
  static PyMethodDef definition{name, call, METH_NOARGS, nullptr};
  PyObject* const method =
      PyDescr_NewMethod(reinterpret_cast<PyTypeObject*>(type.ptr()), &definition);
  if (method == nullptr) throw py::error_already_set();
  type.attr(name) = py::reinterpret_steal<py::object>(method);
}

}  // namespace qcore::python
