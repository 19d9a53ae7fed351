# Everything is found relative to libpwnn.so, so the prefix can be moved after installing.
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/pwnn")
set(data_dir "${CMAKE_INSTALL_DATADIR}/pwnn")
file(RELATIVE_PATH to_library "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH to_headers "${CMAKE_INSTALL_FULL_LIBDIR}/pwnn" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH to_data "${CMAKE_INSTALL_FULL_LIBDIR}/pwnn" "${CMAKE_INSTALL_FULL_DATADIR}/pwnn")

set_target_properties(pwnn-run PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
set_target_properties(pwnn pwnn-run PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
if(SKBUILD)
  set(link_name NAMELINK_SKIP) # A wheel would hold a second copy in place of the symbolic link.
endif()
install(TARGETS pwnn pwnn_sdk pwnn-run EXPORT pwnn LIBRARY ${link_name} INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY core/include/pwnn sdk/include/pwnn TYPE INCLUDE)
install(DIRECTORY sdk/templates sdk/examples DESTINATION "${data_dir}/sdk")
install(DIRECTORY examples DESTINATION "${data_dir}" OPTIONAL)
install(DIRECTORY DESTINATION "${CMAKE_INSTALL_LIBDIR}/pwnn/plugins")
install(DIRECTORY docs TYPE DOC OPTIONAL)
install(FILES LICENSE README.md TYPE DOC OPTIONAL)

file(WRITE "${PROJECT_BINARY_DIR}/install/sdk-paths.txt" "include=${to_headers}\ntemplates=${to_data}/sdk/templates\n")
install(FILES "${PROJECT_BINARY_DIR}/install/sdk-paths.txt" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pwnn")

write_basic_package_version_file("${PROJECT_BINARY_DIR}/install/pwnnConfigVersion.cmake" COMPATIBILITY SameMinorVersion)
install(EXPORT pwnn NAMESPACE pwnn:: FILE pwnnTargets.cmake DESTINATION "${package_dir}")
install(FILES cmake/pwnnConfig.cmake cmake/Torch.cmake sdk/PwnnPlugin.cmake
              "${PROJECT_BINARY_DIR}/install/pwnnConfigVersion.cmake" DESTINATION "${package_dir}")
