#pragma once

#include <pybind11/pybind11.h>

namespace qcore::python {

// Each fills the submodule of `_core` that has its name.
void bind_variables(pybind11::module_ module);
void bind_distributions(pybind11::module_ module);
void bind_combined(pybind11::module_ module);
void bind_custom(pybind11::module_ module);
void bind_map(pybind11::module_ module);
void bind_schedule(pybind11::module_ module);
void bind_logs(pybind11::module_ module);
void bind_model(pybind11::module_ module);
void bind_mg1(pybind11::module_ module);
void bind_limited(pybind11::module_ module);
void bind_mginf(pybind11::module_ module);
void bind_mmc(pybind11::module_ module);
void bind_sizing(pybind11::module_ module);
void bind_ggc(pybind11::module_ module);
void bind_birth_death(pybind11::module_ module);
void bind_bulk(pybind11::module_ module);
void bind_priority(pybind11::module_ module);
void bind_stations(pybind11::module_ module);
void bind_simulation(pybind11::module_ module);
void bind_networks(pybind11::module_ module);
void bind_chains(pybind11::module_ module);
void bind_inversion(pybind11::module_ module);

}  // namespace qcore::python
