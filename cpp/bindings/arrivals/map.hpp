#pragma once

#include "grid.hpp"
#include "qcore/map.hpp"

namespace qcore::python {

/// What a Python `MAP` holds.
using Maps = Grid<MAP>;

}  // namespace qcore::python
