# A program and a plugin that both link `library`, with as little exported as can be.
function(qcore_add_plugin_test form library)
  add_executable(qcore_host_${form} host.cpp)
  add_library(qcore_plugin_${form} MODULE plugin.cpp)
  foreach(target IN ITEMS qcore_host_${form} qcore_plugin_${form})
    qcore_configure(${target})
    set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF)
    target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/cpp/include")
    target_link_libraries(${target} PRIVATE ${library} Threads::Threads ${CMAKE_DL_LIBS})
    target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL)
  endforeach()
  add_test(NAME qcore.plugin.${form}
    COMMAND qcore_host_${form} $<TARGET_FILE:qcore_plugin_${form}>)
  # The text of a miss is meant to outlive the plugin.
  set_tests_properties(qcore.plugin.${form} PROPERTIES ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
endfunction()

if(qcore_form STREQUAL "STATIC")
  qcore_add_plugin_test(static qcore::qcore)
else()
  qcore_add_plugin_test(shared qcore::qcore)
  # The static form too, from the same objects.
  get_target_property(kernel_objects qcore QCORE_KERNEL_OBJECTS)
  add_library(qcore_archive STATIC $<TARGET_OBJECTS:qcore> ${kernel_objects})
  set_target_properties(qcore_archive PROPERTIES LINKER_LANGUAGE CXX)
  qcore_add_plugin_test(static qcore_archive)
endif()
