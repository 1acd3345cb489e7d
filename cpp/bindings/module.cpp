#include "call.hpp"
#include "subjects.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace qcore::python;

  bind_errors(module);
  bind_variables(module.def_submodule("variables"));
  bind_distributions(module.def_submodule("distributions"));
  bind_combined(module.def_submodule("combined"));
  bind_custom(module.def_submodule("custom"));
  bind_map(module.def_submodule("map"));
  bind_schedule(module.def_submodule("schedule"));
  bind_logs(module.def_submodule("logs"));
  bind_model(module.def_submodule("model"));
  bind_mg1(module.def_submodule("mg1"));
  bind_limited(module.def_submodule("limited"));
  bind_mginf(module.def_submodule("mginf"));
  bind_mmc(module.def_submodule("mmc"));
  bind_sizing(module.def_submodule("sizing"));
  bind_ggc(module.def_submodule("ggc"));
  bind_birth_death(module.def_submodule("birth_death"));
  bind_bulk(module.def_submodule("bulk"));
  bind_priority(module.def_submodule("priority"));
  bind_stations(module.def_submodule("stations"));
  bind_simulation(module.def_submodule("simulation"));
  bind_networks(module.def_submodule("networks"));
  bind_chains(module.def_submodule("chains"));
  bind_inversion(module.def_submodule("inversion"));

  module.def("get_num_threads", qcore::get_num_threads);
  module.def("set_num_threads",
             [](py::handle threads) { qcore::set_num_threads(numbers(threads)[0]); });
  module.def("simd_level", qcore::simd_level);
}
