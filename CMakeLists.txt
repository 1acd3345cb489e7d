cmake_minimum_required(VERSION 3.21)

file(STRINGS python/qcore/__init__.py qcore_version REGEX "^__version__ = ")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)+" qcore_version "${qcore_version}")
project(qcore VERSION ${qcore_version} DESCRIPTION "Queueing analysis, exact or simulated" LANGUAGES CXX)

option(QCORE_BUILD_PYTHON "Build the Python extension" OFF)
option(QCORE_BUILD_TESTS "Build the C++ tests" OFF)
option(QCORE_INSTALL "Install the C++ library and its CMake package" ${PROJECT_IS_TOP_LEVEL})
option(QCORE_WERROR "Treat compiler warnings as errors" OFF)
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build a shared C++ library in place of a static one" OFF)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/options.cmake)

add_subdirectory(cpp/src)

if(QCORE_BUILD_PYTHON)
  add_subdirectory(cpp/bindings)
elseif(QCORE_INSTALL)
  include(cmake/install.cmake)
endif()

if(QCORE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
