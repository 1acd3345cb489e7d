#pragma once

#include "call.hpp"
#include "qcore/schedule.hpp"

namespace qcore::python {

/// Schedules on the same edges.
using Schedules = Grid<Schedule>;

/// Numbers or `Schedules`.
[[nodiscard]] Grid<Scheduled> scheduled(py::handle value);

}  // namespace qcore::python
