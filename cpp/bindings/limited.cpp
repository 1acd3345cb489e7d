#include "subjects.hpp"

namespace qcore::python {

void bind_limited(pybind11::module_ /*module*/) {}

}  // namespace qcore::python
