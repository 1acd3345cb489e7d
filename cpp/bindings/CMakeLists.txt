find_package(pybind11 CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core MODULE NO_EXTRAS ${sources})
qcore_configure(_core)
qcore_unite_folders(_core ${sources})
# The bindings only convert arguments. At -O3 they would be two fifths of the build, and no faster.
target_compile_options(_core PRIVATE $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)
target_include_directories(_core PRIVATE .)
target_link_libraries(_core PRIVATE qcore::qcore)
target_precompile_headers(_core PRIVATE
  <pybind11/complex.h> <pybind11/numpy.h> <pybind11/pybind11.h> <pybind11/stl.h>)

install(TARGETS _core LIBRARY DESTINATION qcore)
