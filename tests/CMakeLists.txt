find_package(doctest REQUIRED)

add_library(pwnn_test_main OBJECT main.cpp)
target_link_libraries(pwnn_test_main PUBLIC doctest::doctest)

add_library(pwnn_test_models OBJECT support/awkward_models.cpp)
target_include_directories(pwnn_test_models PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_compile_options(pwnn_test_models PRIVATE -O0)
target_compile_definitions(pwnn_test_models PRIVATE DOCTEST_CONFIG_DISABLE) # It also serves a program without tests.
target_link_libraries(pwnn_test_models PUBLIC pwnn pwnn_private doctest::doctest)

# One program per folder. A folder with needs of its own has a CMakeLists.txt that calls this.
function(pwnn_add_suite folder)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/${folder}/*_test.cpp")
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  target_include_directories(test_${folder} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(test_${folder} PRIVATE PWNN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # The work happens in the library, so the tests themselves are built for a quick compile.
  target_compile_options(test_${folder} PRIVATE -O0)
  target_link_libraries(test_${folder} PRIVATE pwnn pwnn_private pwnn_test_main)
  add_test(NAME ${folder} COMMAND test_${folder})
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
