# Started plainly, the suite checks a single rank.
pwnn_add_suite(parallel)

find_program(PWNN_MPIRUN mpirun)
if(PWNN_MPI AND PWNN_MPIRUN)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(NOT MPI_C_FOUND)
  return()
endif()

# Containers run as root, and may have fewer cores than ranks. Open MPI leaks memory of its own.
set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
                OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 "OMPI_MCA_btl=^tcp,openib,ofi,uct"
                ASAN_OPTIONS=detect_leaks=0)
foreach(ranks 2 3)
  add_test(NAME parallel_${ranks}_ranks COMMAND "${PWNN_MPIRUN}" -n ${ranks} $<TARGET_FILE:test_parallel>)
  set_tests_properties(parallel_${ranks}_ranks PROPERTIES ENVIRONMENT "${environment};PWNN_EXPECTED_RANKS=${ranks}"
                                                          PROCESSORS ${ranks})
endforeach()
