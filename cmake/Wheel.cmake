# In a wheel the prefix is the package's own folder, so pwnn/lib/ and pwnn/bin/ lie beside the module.
set_target_properties(pwnn_python PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
set_target_properties(pwnn PROPERTIES INSTALL_RPATH "$ORIGIN")
install(TARGETS pwnn_python LIBRARY DESTINATION .)
file(GLOB licence "${nanobind_ROOT}/../../nanobind-*.dist-info/licenses/LICENSE")
install(FILES ${licence} DESTINATION share/licenses RENAME nanobind)
install(CODE "set(library \"$<TARGET_FILE:pwnn>\")")
install(SCRIPT "${CMAKE_CURRENT_LIST_DIR}/bundle_libraries.cmake")
