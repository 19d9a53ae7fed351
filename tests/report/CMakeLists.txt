pwnn_add_suite(report readers chromium)

# The first Python on the path may not be the one that has the readers.
function(pwnn_has_readers result python)
  execute_process(COMMAND "${python}" -c "import meshio, numpy, PIL" RESULT_VARIABLE failure OUTPUT_QUIET ERROR_QUIET)
  if(failure)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(readers_python python3 VALIDATOR pwnn_has_readers NO_CACHE)
if(NOT readers_python)
  set(readers_python "")
endif()
target_compile_definitions(test_report PRIVATE PWNN_READERS_PYTHON="${readers_python}")
