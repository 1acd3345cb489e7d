include(CheckCXXCompilerFlag)

# Complex arithmetic inline, without the library calls that recover infinities from NaN.
check_cxx_compiler_flag(-fcx-fortran-rules QCORE_HAS_FORTRAN_COMPLEX)
check_cxx_compiler_flag("-Werror -fno-predictive-commoning" QCORE_HAS_PREDICTIVE_COMMONING)
# GCC clears short arrays with a string instruction that is slower to start than memset.
check_cxx_compiler_flag("-Werror -mstringop-strategy=libcall" QCORE_HAS_STRINGOP_STRATEGY)

# Compiles `target` as a part of qcore. No flag here may reassociate floating-point arithmetic.
function(qcore_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src")
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    CXX_SCAN_FOR_MODULES OFF
    CXX_VISIBILITY_PRESET hidden
    POSITION_INDEPENDENT_CODE ON
    VISIBILITY_INLINES_HIDDEN ON)
  if(WIN32)
    target_compile_definitions(${target} PRIVATE NOMINMAX)
  endif()
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /utf-8 /bigobj)
    target_compile_definitions(${target} PRIVATE _CRT_SECURE_NO_WARNINGS)
  else()
    # Contraction would let equal inputs round differently in different loops.
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno
      $<$<BOOL:${QCORE_WERROR}>:-Werror>
      $<$<BOOL:${QCORE_HAS_STRINGOP_STRATEGY}>:-mstringop-strategy=libcall>
      $<$<BOOL:${QCORE_HAS_FORTRAN_COMPLEX}>:-fcx-fortran-rules>)
  endif()
endfunction()
