# pwnn_add_plugin(NAME SOURCES...)
#
# Builds NAME.so, which pwnn-run finds by that name, as the target plugin_NAME. The file goes to
# PWNN_PLUGIN_OUTPUT_DIRECTORY, or else to plugins/ in the current build folder.
function(pwnn_add_plugin name)
  if(NOT PWNN_PLUGIN_OUTPUT_DIRECTORY)
    set(PWNN_PLUGIN_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
  endif()
  add_library(plugin_${name} MODULE ${ARGN})
  target_link_libraries(plugin_${name} PRIVATE pwnn::sdk)
  set_target_properties(
    plugin_${name}
    PROPERTIES OUTPUT_NAME "${name}"
               PREFIX ""
               SUFFIX ".so"
               LIBRARY_OUTPUT_DIRECTORY "${PWNN_PLUGIN_OUTPUT_DIRECTORY}"
               CXX_VISIBILITY_PRESET hidden
               VISIBILITY_INLINES_HIDDEN ON)
endfunction()
