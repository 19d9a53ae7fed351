if(NOT TARGET pwnn_python)
  foreach(name python python_torch)
    pwnn_add_skipped(${name} "no Python module; scripts/test builds it")
  endforeach()
  return()
endif()

add_executable(write_samples write_samples.cpp)
set_target_properties(write_samples PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
target_compile_options(write_samples PRIVATE -O0)
target_link_libraries(write_samples PRIVATE pwnn_test_models)

set(pytest "${PWNN_TEST_PYTHON}" -B -m pytest -q -rs -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}")
pwnn_add_test(python ${pytest} -m "not torch")
pwnn_add_test(python_torch ${pytest} -m torch)
set_tests_properties(
  python python_torch
  PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PWNN_WRITE_SAMPLES=$<TARGET_FILE:write_samples>")
