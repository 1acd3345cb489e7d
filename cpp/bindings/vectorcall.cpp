// Two steps that most Python calls take, by the vectorcall protocol of PEP 590: making an object,
// and checking that a number is one. In Python they cost more than a closed-form mean does.

#include "vectorcall.hpp"

#include <utility>

#include "subjects.hpp"

namespace qcore::python {
namespace {

/// Throws the exception that is being handled. It is never freed.
PyObject* rethrow = nullptr;

/// A class's `_remedy` ends Python's error for arguments that do not fit its signature. That error
/// has no traceback, since the body never ran.
void add_remedy(PyObject* type) {
  if (PyErr_ExceptionMatches(PyExc_TypeError) == 0) return;
  py::error_already_set error;
  const py::object remedy = py::getattr(type, "_remedy", py::none());
  if (error.trace() || remedy.is_none()) return error.restore();
  PyErr_Format(PyExc_TypeError, "%S; %S", error.value().ptr(), remedy.ptr());
}

PyObject* call_init(PyObject* self, PyObject* const* arguments, std::size_t count,
                    PyObject* keywords) {
  static PyObject* const name = PyUnicode_InternFromString("__init__");
  if ((count & PY_VECTORCALL_ARGUMENTS_OFFSET) == 0) {
    PyObject* const bound = PyObject_GetAttr(self, name);
    if (bound == nullptr) return nullptr;
    PyObject* const result = PyObject_Vectorcall(bound, arguments, count, keywords);
    Py_DECREF(bound);
    return result;
  }
  // With that flag, the caller lends the place before its first argument.
  auto** const all = const_cast<PyObject**>(arguments) - 1;  // NOLINT(*-const-cast)
  PyObject* const lent = std::exchange(all[0], self);
  PyObject* const result =
      PyObject_VectorcallMethod(name, all, PyVectorcall_NARGS(count) + 1, keywords);
  all[0] = lent;
  return result;
}

/// Python's own way packs the arguments into a tuple and a dict, only to unpack them again.
PyObject* construct(PyObject* type, PyObject* const* arguments, std::size_t count,
                    PyObject* keywords) {
  auto* const kind = reinterpret_cast<PyTypeObject*>(type);
  if (kind->tp_new != PyBaseObject_Type.tp_new) {  // a `__new__` of its own needs Python's way
    kind->tp_vectorcall = nullptr;
    return PyObject_Vectorcall(type, arguments, count, keywords);
  }
  // No destructor may touch Python here: an exiting interpreter unwinds its daemon threads.
  PyObject* const self = kind->tp_alloc(kind, 0);
  if (self == nullptr) return nullptr;
  if (PyObject* const none = call_init(self, arguments, count, keywords)) {
    Py_DECREF(none);
    return self;
  }
  Py_DECREF(self);
  add_remedy(type);
  return nullptr;
}

void construct_directly(const py::type& type) {
  auto* const kind = reinterpret_cast<PyTypeObject*>(type.ptr());
  if (Py_IS_TYPE(kind, &PyType_Type)) kind->tp_vectorcall = construct;  // no metaclass
}

bool is_plain_number(PyObject* value) {
  if (!PyLong_CheckExact(value)) return PyFloat_CheckExact(value);
  int overflow = 0;
  PyLong_AsLongLongAndOverflow(value, &overflow);
  return overflow == 0;
}

PyObject* convert_unless_plain(PyObject* convert, PyObject* const* arguments, Py_ssize_t count) {
  if (count == 2 && is_plain_number(arguments[1])) return Py_NewRef(arguments[1]);
  return PyObject_Vectorcall(convert, arguments, static_cast<std::size_t>(count), nullptr);
}

/// `convert(name, value)`, but a float or a 64-bit int is its own result.
py::object passing_plain_numbers(const py::function& convert) {
  static PyMethodDef definition = fast_definition("real", convert_unless_plain);
  return fast_function(definition, convert);
}

}  // namespace

PyObject* raise_current_exception() {
  // Only the dispatcher knows the translators, so the exception is thrown again beneath it.
  return PyObject_CallNoArgs(rethrow);
}

PyMethodDef fast_definition(const char* name, FastCall call) {
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call)), METH_FASTCALL,
          nullptr};
}

py::object fast_function(PyMethodDef& definition, py::handle self) {
  PyObject* const made = PyCFunction_New(&definition, self.ptr());
  if (made == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(made);
}

void bind_vectorcall(py::module_ module) {
  rethrow = py::cpp_function([] { throw; }).release().ptr();
  module.def("construct_directly", construct_directly)
      .def("passing_plain_numbers", passing_plain_numbers);
}

}  // namespace qcore::python
