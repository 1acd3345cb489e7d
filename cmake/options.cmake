include(CheckCXXCompilerFlag)

# Complex arithmetic inline, without the library calls that recover infinities from NaN.
check_cxx_compiler_flag(-fcx-fortran-rules QCORE_HAS_FORTRAN_COMPLEX)
check_cxx_compiler_flag("-Werror -fno-predictive-commoning" QCORE_HAS_PREDICTIVE_COMMONING)
# GCC clears short arrays with a string instruction that is slower to start than memset.
check_cxx_compiler_flag("-Werror -mstringop-strategy=libcall" QCORE_HAS_STRINGOP_STRATEGY)

# A shared library exports by namespace, so that no header needs an export macro. A static one hides
# everything, and adds nothing to the exports of the library that links it.
if(BUILD_SHARED_LIBS AND NOT QCORE_BUILD_PYTHON)
  set(qcore_form SHARED)
  set(qcore_visibility default)
else()
  set(qcore_form STATIC)
  set(qcore_visibility hidden)
endif()

# Compiles `target` as a part of qcore. These flags follow the user's, and so undo any fast math.
function(qcore_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src")
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    CXX_SCAN_FOR_MODULES OFF
    CXX_VISIBILITY_PRESET ${qcore_visibility}
    POSITION_INDEPENDENT_CODE ON
    VISIBILITY_INLINES_HIDDEN ON)
  if(WIN32)
    target_compile_definitions(${target} PRIVATE NOMINMAX)
  endif()
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /utf-8 /bigobj /fp:precise)
    target_compile_definitions(${target} PRIVATE _CRT_SECURE_NO_WARNINGS)
  else()
    # Contraction would let equal inputs round differently in different loops.
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -fno-fast-math -ffp-contract=off -fno-math-errno
      $<$<BOOL:${QCORE_WERROR}>:-Werror>
      $<$<BOOL:${QCORE_HAS_STRINGOP_STRATEGY}>:-mstringop-strategy=libcall>
      # GCC would pack a value and its error into one register by way of the stack, which stalls.
      $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>
      $<$<BOOL:${QCORE_HAS_FORTRAN_COMPLEX}>:-fcx-fortran-rules>)
  endif()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC spills wide vectors with aligned moves, to a stack that it does not align on Windows.
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
  endif()
endfunction()

# With CMAKE_UNITY_BUILD, compiles each folder of the `sources` that follow as one unit. Names in
# anonymous namespaces must therefore be unique within a folder.
function(qcore_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}/cpp")
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
