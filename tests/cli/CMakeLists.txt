pwnn_add_suite(cli mpi installed installed_torch)
target_sources(test_cli PRIVATE workspace.cpp)

set(PWNN_PLUGIN_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
foreach(name faulty no_entry other_abi)
  pwnn_add_plugin(${name} plugins/${name}.cpp)
  add_dependencies(test_cli plugin_${name})
endforeach()
pwnn_add_plugin(my_method "${PROJECT_SOURCE_DIR}/sdk/templates/my_method.cpp")
add_dependencies(test_cli plugin_my_method pwnn-run)
list(JOIN mpi_environment "\",\"" mpi_words)
target_compile_definitions(test_cli PRIVATE PWNN_RUN="$<TARGET_FILE:pwnn-run>" PWNN_MPI_ENVIRONMENT="${mpi_words}"
                                            PWNN_TEST_DIR="${CMAKE_CURRENT_BINARY_DIR}")

add_test(NAME cli_install
         COMMAND "${CMAKE_COMMAND}" "-DBUILD=${PROJECT_BINARY_DIR}" "-DWORK=${CMAKE_CURRENT_BINARY_DIR}/installed"
                 "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DFLAGS=${CMAKE_CXX_FLAGS}" "-DGENERATOR=${CMAKE_GENERATOR}"
                 "-DTORCH=${PWNN_TORCH_DIR}" "-DSEARCH=${CMAKE_PREFIX_PATH}" -P
                 "${CMAKE_CURRENT_SOURCE_DIR}/install.cmake")
set_tests_properties(cli_install PROPERTIES FIXTURES_SETUP installation)
set_tests_properties(cli_installed cli_installed_torch PROPERTIES FIXTURES_REQUIRED installation)
