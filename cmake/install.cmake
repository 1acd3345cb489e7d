include(CMakePackageConfigHelpers)

set(qcore_cmake_dir "${CMAKE_INSTALL_LIBDIR}/cmake/qcore")

install(TARGETS qcore EXPORT qcore-targets)
install(DIRECTORY cpp/include/qcore TYPE INCLUDE)
install(EXPORT qcore-targets NAMESPACE qcore:: DESTINATION "${qcore_cmake_dir}")

write_basic_package_version_file(qcore-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/qcore-config.cmake "${PROJECT_BINARY_DIR}/qcore-config-version.cmake"
  DESTINATION "${qcore_cmake_dir}")
