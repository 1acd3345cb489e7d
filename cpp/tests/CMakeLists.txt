find_path(QCORE_DOCTEST_INCLUDE_DIR doctest/doctest.h)
if(NOT QCORE_DOCTEST_INCLUDE_DIR)
  include(FetchContent)
  # Its header is all that is needed, so its own build is not added.
  FetchContent_Declare(doctest GIT_REPOSITORY https://github.com/doctest/doctest.git
    GIT_TAG v2.4.11 GIT_SHALLOW ON SOURCE_SUBDIR none)
  FetchContent_MakeAvailable(doctest)
  set(QCORE_DOCTEST_INCLUDE_DIR "${doctest_SOURCE_DIR}")
endif()

file(GLOB sources CONFIGURE_DEPENDS test_*.cpp)

add_executable(qcore_tests main.cpp ${sources})
qcore_configure(qcore_tests)
set_target_properties(qcore_tests PROPERTIES UNITY_BUILD OFF)
target_include_directories(qcore_tests SYSTEM PRIVATE
  "${QCORE_DOCTEST_INCLUDE_DIR}" "${QCORE_BOOST_INCLUDE_DIR}" "${QCORE_EIGEN_INCLUDE_DIR}")
target_compile_definitions(qcore_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(qcore_tests PRIVATE qcore::qcore Threads::Threads)

# The whole suite runs once on each set of kernels. main.cpp skips those that the CPU lacks.
foreach(level IN ITEMS baseline avx2 avx512)
  add_test(NAME qcore.${level} COMMAND qcore_tests)
  set_tests_properties(qcore.${level} PROPERTIES
    ENVIRONMENT QCORE_SIMD=${level}
    SKIP_REGULAR_EXPRESSION "kernels are not available")
endforeach()

# Python's copy of the library keeps its context to itself.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT QCORE_BUILD_PYTHON)
  add_subdirectory(plugin)
endif()
