#pragma once

#include "call.hpp"
#include "qcore/map.hpp"

namespace qcore::python {

/// What a Python `MAP` holds.
using Maps = Grid<MAP>;

/// Of an array as `numbers` takes it, with at least two axes.
[[nodiscard]] Grid<MAP::Matrix> matrices_of(pybind11::handle value);

}  // namespace qcore::python
