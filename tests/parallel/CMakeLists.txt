# Started plainly, the suite checks a single rank.
pwnn_add_suite(parallel)

find_program(PWNN_MPIRUN mpirun)
if(PWNN_MPI AND PWNN_MPIRUN)
  find_package(MPI QUIET COMPONENTS C)
endif()

foreach(ranks 2 3)
  if(NOT MPI_C_FOUND)
    pwnn_add_skipped(parallel_${ranks}_ranks "this build has no MPI")
    continue()
  endif()
  pwnn_add_test(parallel_${ranks}_ranks "${PWNN_MPIRUN}" -n ${ranks} $<TARGET_FILE:test_parallel>)
  set_tests_properties(parallel_${ranks}_ranks PROPERTIES ENVIRONMENT "${mpi_environment};PWNN_EXPECTED_RANKS=${ranks}"
                                                          PROCESSORS ${ranks})
endforeach()
