#include "subjects.hpp"

namespace qcore::python {

void bind_inversion(pybind11::module_ /*module*/) {}

}  // namespace qcore::python
