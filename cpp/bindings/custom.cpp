#include "subjects.hpp"

namespace qcore::python {

void bind_custom(pybind11::module_ /*module*/) {}

}  // namespace qcore::python
