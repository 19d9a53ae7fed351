include(Dependencies)
include(Exports)

# The floors, from the lowest, with their folders. A folder may include only those before it, which tests/structure
# checks. The torch module comes after them all.
set(layers
    base
    algebra/kernels algebra/parallel
    model/expr model/table model/sampling model/geometry model/problem
    space/network space/engine space/backend space/store space/cutting space/patches
    form/loss form/rows
    solve/optimise solve/driver solve/dense solve/adaptive solve/steady solve/eigen solve/march solve/restate
    solve/windows solve/plan
    io/plugin io/recipe io/results io/interchange io/report
    study/comparison
    cli)

# Each folder is compiled as one unit, apart from the files that have flags of their own.
set(sources "")
foreach(layer IN LISTS layers)
  file(GLOB layer_sources CONFIGURE_DEPENDS "${layer}/*.cpp")
  string(REPLACE "/" "_" unit ${layer})
  set_source_files_properties(${layer_sources} PROPERTIES UNITY_GROUP ${unit})
  list(APPEND sources ${layer_sources})
endforeach()
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")

# Highway includes these once for each instruction set.
file(GLOB vectorised algebra/kernels/activation.cpp algebra/kernels/householder.cpp algebra/kernels/panel.cpp
     algebra/kernels/product.cpp)
set_source_files_properties(${vectorised} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# What it takes to include the library's private headers.
add_library(pwnn_headers INTERFACE)
target_compile_features(pwnn_headers INTERFACE cxx_std_20)
target_include_directories(pwnn_headers INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include" "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(pwnn_headers INTERFACE Boost::headers hwy::hwy nlohmann_json::nlohmann_json spdlog::spdlog
                                             Threads::Threads tomlplusplus::tomlplusplus ZLIB::ZLIB ${CMAKE_DL_LIBS})

add_library(pwnn_objects OBJECT ${sources})
pwnn_compile_together(pwnn_objects GROUP)
target_compile_options(pwnn_objects PRIVATE -fno-semantic-interposition -fno-math-errno)
target_link_libraries(pwnn_objects PRIVATE pwnn_headers CLI11::CLI11 EXPAT::EXPAT ${ZIP_LIBRARY})

add_library(pwnn SHARED)
add_library(pwnn::pwnn ALIAS pwnn)
target_compile_features(pwnn PUBLIC cxx_std_20)
target_include_directories(pwnn PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(pwnn PRIVATE $<BUILD_INTERFACE:pwnn_objects>)
pwnn_limit_exports(pwnn)

# The same objects with no symbol hidden. Tests and benchmarks link this instead of pwnn, never both. It has the same
# file name, so the plugins that they load bind to it too, and it finds what lies beside pwnn through links.
set(private_folder "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/private")
add_library(pwnn_private SHARED EXCLUDE_FROM_ALL)
target_link_libraries(pwnn_private PRIVATE pwnn_objects INTERFACE pwnn_headers)
set_target_properties(pwnn_private PROPERTIES OUTPUT_NAME pwnn LIBRARY_OUTPUT_DIRECTORY "${private_folder}")
set_target_properties(pwnn pwnn_private PROPERTIES SOVERSION "${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}")
file(MAKE_DIRECTORY "${private_folder}")
foreach(name pwnn libpwnn_torch.so)
  file(CREATE_LINK "../${name}" "${private_folder}/${name}" SYMBOLIC)
endforeach()

# Optimising the argument parser would treble its compile time, for nothing.
set_source_files_properties(cli/arguments.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(io/plugin/installation.cpp PROPERTIES COMPILE_DEFINITIONS
                                                               "PWNN_VERSION=\"${PROJECT_VERSION}\"")

get_target_property(eigen_headers Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
set_source_files_properties(solve/eigen/ritz.cpp PROPERTIES COMPILE_OPTIONS "-isystem;${eigen_headers};-DEIGEN_MPL2_ONLY"
                                                      SKIP_PRECOMPILE_HEADERS ON)

option(PWNN_MPI  "Use MPI where it is installed" ON)
if(PWNN_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(PWNN_MPI AND MPI_C_FOUND)
  # Only this file sees MPI, so installing it later rebuilds nothing else.
  list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE mpi_options)
  set_source_files_properties(
    algebra/parallel/ranks.cpp PROPERTIES COMPILE_DEFINITIONS "PWNN_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX" COMPILE_OPTIONS
                                  "${mpi_options}")
  target_link_libraries(pwnn_objects INTERFACE $<LINK_ONLY:MPI::MPI_C>)
endif()

add_subdirectory(cli)

# At -O2 GCC leaves loops of unknown length scalar, and these run at every training step.
set_source_files_properties(
  algebra/kernels/front_by_cholesky.cpp algebra/kernels/householder.cpp algebra/kernels/tree_factors.cpp
  algebra/kernels/tree_matrix.cpp model/expr/operations.cpp space/engine/cell_sweep.cpp space/engine/feature_table.cpp
  space/patches/modes.cpp PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math" SKIP_PRECOMPILE_HEADERS ON)

# This shortens a first build. ccache cannot keep what is compiled so, and saves more in the long run.
if(PWNN_PRECOMPILE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(headers algorithm array charconv chrono cmath cstdint filesystem fstream functional limits map memory mutex numbers
              numeric optional set span sstream stdexcept string string_view unordered_map variant vector)
  list(TRANSFORM headers REPLACE ".+" "<\\0>")
  target_precompile_headers(pwnn_objects PRIVATE ${headers})
endif()

add_subdirectory(torch)
