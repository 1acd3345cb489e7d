find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core MODULE NO_EXTRAS ${sources})
qcore_configure(_core)
target_link_libraries(_core PRIVATE qcore::qcore)

install(TARGETS _core LIBRARY DESTINATION qcore)
