file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS numerics/simd/*kernels.cpp)
list(REMOVE_ITEM sources ${kernel_sources})

add_library(qcore ${qcore_form} ${sources})
add_library(qcore::qcore ALIAS qcore)
qcore_configure(qcore)
qcore_unite_folders(qcore ${sources})
target_include_directories(qcore PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(qcore SYSTEM PRIVATE
  "${QCORE_BOOST_INCLUDE_DIR}" "${QCORE_EIGEN_INCLUDE_DIR}")
target_link_libraries(qcore PRIVATE Threads::Threads)
# Python's interrupt check takes the GIL, which a caller of another copy of qcore may be holding.
target_compile_definitions(qcore PRIVATE $<$<BOOL:${QCORE_BUILD_PYTHON}>:QCORE_PRIVATE_CONTEXT>)
# Parsing these would otherwise be a third of the build.
target_precompile_headers(qcore PRIVATE
  <algorithm> <array> <atomic> <chrono> <cmath> <complex> <functional> <memory> <optional> <random>
  <span> <string> <thread> <vector>)

if(qcore_form STREQUAL "SHARED")
  set_target_properties(qcore PROPERTIES
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    WINDOWS_EXPORT_ALL_SYMBOLS ON)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # No one replaces the library's functions, so its own calls may be inlined or direct.
    target_compile_options(qcore PRIVATE -fno-semantic-interposition)
    target_link_options(qcore PRIVATE LINKER:-Bsymbolic-functions
      "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
  endif()
endif()

# One more copy of the kernels, compiled with the flags that follow `isa`.
function(qcore_add_kernels isa)
  set(target qcore_kernels_${isa})
  add_library(${target} OBJECT ${kernel_sources})
  qcore_configure(${target})
  target_compile_definitions(${target} PRIVATE QCORE_ISA=${isa})
  # GCC would carry loads from step to step in more registers than there are.
  target_compile_options(${target} PRIVATE ${ARGN}
    $<$<BOOL:${QCORE_HAS_PREDICTIVE_COMMONING}>:-fno-predictive-commoning>)
  # Link-time optimisation could inline wide instructions into the baseline.
  set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF UNITY_BUILD OFF)
  target_sources(qcore PRIVATE $<TARGET_OBJECTS:${target}>)
  set_property(TARGET qcore APPEND PROPERTY QCORE_KERNEL_OBJECTS $<TARGET_OBJECTS:${target}>)
endfunction()

qcore_add_kernels(baseline)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__)
  #error
  #endif
  int main() {}
]] QCORE_HAS_X86_KERNELS)
if(QCORE_HAS_X86_KERNELS)
  qcore_add_kernels(avx2 -mavx2 -mfma)
  qcore_add_kernels(avx512 -mavx512f -mavx2 -mfma)
endif()
