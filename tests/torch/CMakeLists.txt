if(NOT TARGET pwnn_torch)
  foreach(name torch torch_cuda torch_script)
    pwnn_add_skipped(${name} "this build has no LibTorch")
  endforeach()
  return()
endif()

include(Torch)

# The export is read back by the PyTorch that the module was built against, if that came with a Python.
function(pwnn_has_torch result python)
  execute_process(COMMAND "${python}" -c "import importlib.util as u; assert u.find_spec('torch')"
                  RESULT_VARIABLE failure OUTPUT_QUIET ERROR_QUIET)
  if(failure)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(torch_python python3 HINTS "${PWNN_TORCH_LIB_DIR}/../../../../../bin" /usr/bin VALIDATOR pwnn_has_torch
             NO_CACHE)

pwnn_add_suite(torch cuda script)
target_sources(test_torch PRIVATE cases.cpp oracle.cpp)
target_link_libraries(test_torch PRIVATE pwnn::libtorch pwnn_test_models)
add_dependencies(test_torch pwnn_torch pwnn-run)
if(NOT torch_python)
  set(torch_python "")
endif()
set_source_files_properties(export_test.cpp TARGET_DIRECTORY test_torch
                            PROPERTIES COMPILE_DEFINITIONS "PWNN_TORCH_PYTHON=\"${torch_python}\"")
