#include "subjects.hpp"

namespace qcore::python {

void bind_mginf(pybind11::module_ /*module*/) {}

}  // namespace qcore::python
