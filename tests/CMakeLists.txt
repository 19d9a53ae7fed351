find_package(doctest REQUIRED)

add_library(pwnn_test_main OBJECT main.cpp)
target_link_libraries(pwnn_test_main PUBLIC doctest::doctest)

add_library(pwnn_test_models OBJECT support/awkward_models.cpp)
target_include_directories(pwnn_test_models PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_compile_options(pwnn_test_models PRIVATE -O0)
target_compile_definitions(pwnn_test_models PRIVATE DOCTEST_CONFIG_DISABLE) # It also serves a program without tests.
target_link_libraries(pwnn_test_models PUBLIC pwnn_private doctest::doctest)

# A test program exits with this if it has skipped any case, and none has failed. See support/skip.hpp.
set(skip_code 77)

function(pwnn_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${skip_code})
endfunction()

# Stands for a test that cannot be built here, so that the summary still lists it.
function(pwnn_add_skipped name reason)
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" -E echo "skipped: ${reason}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endfunction()

# pwnn_add_suite(FOLDER [PART...])
#
# One program per folder. A folder with needs of its own has a CMakeLists.txt that calls this. Each PART names a doctest
# suite that needs something optional. It runs as the test FOLDER_PART, so that its skipping hides no other result.
function(pwnn_add_suite folder)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/${folder}/*_test.cpp")
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  pwnn_compile_together(test_${folder} BATCH)
  target_include_directories(test_${folder} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(test_${folder} PRIVATE PWNN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # The work happens in the library, so the tests themselves are built for a quick compile.
  target_compile_options(test_${folder} PRIVATE -O0)
  target_link_libraries(test_${folder} PRIVATE pwnn_private pwnn_test_main)
  set(exclusion "")
  if(ARGN)
    list(JOIN ARGN "," parts)
    set(exclusion --test-suite-exclude=${parts})
  endif()
  pwnn_add_test(${folder} test_${folder} ${exclusion})
  foreach(part IN LISTS ARGN)
    pwnn_add_test(${folder}_${part} test_${folder} --test-suite=${part})
  endforeach()
endfunction()

# Containers run as root, and may have fewer cores than ranks. Open MPI leaks memory of its own.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
                    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 "OMPI_MCA_btl=^tcp,openib,ofi,uct"
                    ASAN_OPTIONS=detect_leaks=0)

file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *)
foreach(entry IN LISTS entries)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${entry}/CMakeLists.txt")
    add_subdirectory(${entry})
  else()
    pwnn_add_suite(${entry})
  endif()
endforeach()
