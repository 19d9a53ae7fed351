if(NOT TARGET pwnn_python)
  add_test(NAME python COMMAND "${CMAKE_COMMAND}" -E echo "skipped: no Python module; scripts/test builds it")
  set_tests_properties(python PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
  return()
endif()

add_executable(write_samples write_samples.cpp)
set_target_properties(write_samples PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
target_compile_options(write_samples PRIVATE -O0)
target_link_libraries(write_samples PRIVATE pwnn_test_models)

add_test(NAME python COMMAND "${PWNN_TEST_PYTHON}" -B -m pytest -q -rs -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(
  python PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PWNN_WRITE_SAMPLES=$<TARGET_FILE:write_samples>")
