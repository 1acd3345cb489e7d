file(GLOB sources CONFIGURE_DEPENDS
  numerics/*.cpp numerics/inversion/*.cpp
  variables/*.cpp distributions/*.cpp models/*.cpp models/*/*.cpp)

add_library(qcore STATIC ${sources} numerics/simd/dispatch.cpp)
add_library(qcore::qcore ALIAS qcore)
qcore_configure(qcore)
target_include_directories(qcore PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(qcore SYSTEM PRIVATE
  "${QCORE_BOOST_INCLUDE_DIR}" "${QCORE_EIGEN_INCLUDE_DIR}")
target_link_libraries(qcore PRIVATE Threads::Threads)
# Parsing these would otherwise be a third of the build.
target_precompile_headers(qcore PRIVATE
  <algorithm> <array> <atomic> <chrono> <cmath> <complex> <functional> <memory> <optional> <span>
  <string> <thread> <vector>)

# One more copy of the kernels, compiled with the flags that follow `isa`.
function(qcore_add_kernels isa)
  set(target qcore_kernels_${isa})
  add_library(${target} OBJECT numerics/simd/kernels.cpp)
  qcore_configure(${target})
  target_compile_definitions(${target} PRIVATE QCORE_ISA=${isa} QCORE_ISA_NAME="${isa}")
  # GCC would carry loads from step to step in more registers than there are.
  target_compile_options(${target} PRIVATE ${ARGN}
    $<$<BOOL:${QCORE_HAS_PREDICTIVE_COMMONING}>:-fno-predictive-commoning>)
  # Link-time optimisation could inline wide instructions into the baseline.
  set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  target_sources(qcore PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

qcore_add_kernels(baseline)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__)
  #error
  #endif
  #include <cpuid.h>
  int main() {}
]] QCORE_HAS_X86_KERNELS)
if(QCORE_HAS_X86_KERNELS)
  qcore_add_kernels(avx2 -mavx2 -mfma)
  qcore_add_kernels(avx512 -mavx512f -mavx2 -mfma)
  set_source_files_properties(numerics/simd/dispatch.cpp
    PROPERTIES COMPILE_DEFINITIONS QCORE_X86_KERNELS)
endif()
