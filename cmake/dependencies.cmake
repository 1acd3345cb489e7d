# Boost.Math and Eigen are headers that only the library's own sources see. A Python build finds
# them in its build requirements, and a plain build takes the system's copies.
set(qcore_python_paths "")
if(QCORE_BUILD_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c "import sys; print(*filter(None, sys.path), sep=';', end='')"
    OUTPUT_VARIABLE qcore_python_paths)
endif()

find_path(QCORE_BOOST_INCLUDE_DIR boost/math/special_functions/gamma.hpp
  HINTS ${qcore_python_paths} ${Boost_ROOT} ${BOOST_ROOT}
  PATH_SUFFIXES boost_headers/include include)
find_path(QCORE_EIGEN_INCLUDE_DIR unsupported/Eigen/FFT
  HINTS ${qcore_python_paths} ${Eigen3_ROOT}
  PATH_SUFFIXES cmeel.prefix/include/eigen3 include/eigen3 eigen3)
if(NOT QCORE_BOOST_INCLUDE_DIR OR NOT QCORE_EIGEN_INCLUDE_DIR)
  message(FATAL_ERROR
    "qcore needs the Boost and Eigen headers (Debian: libboost-dev libeigen3-dev). "
    "Install them, or set QCORE_BOOST_INCLUDE_DIR and QCORE_EIGEN_INCLUDE_DIR.")
endif()

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
