option(PWNN_TORCH "Build the torch engine where LibTorch is installed" ON)
if(NOT PWNN_TORCH)
  return()
endif()

include(Torch)
if(SKBUILD AND NOT PWNN_TORCH_FOUND)
  message(FATAL_ERROR "PWNN_TORCH is on, but there is no LibTorch. Name its folder with "
                      "--config-settings cmake.define.PWNN_TORCH_DIR=")
endif()
if(NOT PWNN_TORCH_FOUND)
  message(STATUS "No LibTorch found: building without the torch engine and the TorchScript export")
  return()
endif()

set(PWNN_CUDA AUTO CACHE STRING "Build the CUDA kernels: ON, OFF, or AUTO for where LibTorch has CUDA and nvcc is found")
set(with_cuda "${PWNN_CUDA}")
if(PWNN_CUDA STREQUAL "AUTO")
  set(with_cuda OFF)
  if(PWNN_TORCH_HAS_CUDA)
    include(CheckLanguage)
    check_language(CUDA)
    set(with_cuda "${CMAKE_CUDA_COMPILER}")
  endif()
endif()
if(with_cuda)
  if(NOT PWNN_TORCH_HAS_CUDA)
    message(FATAL_ERROR "PWNN_CUDA is on, but the LibTorch in ${PWNN_TORCH_LIB_DIR} was built without CUDA")
  endif()
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    # Machine code for every generation that the toolkit knows. A driver older than the toolkit refuses its PTX.
    set(CMAKE_CUDA_ARCHITECTURES all-major CACHE STRING "CUDA architectures")
  endif()
  enable_language(CUDA)
endif()

# LibTorch's headers take long to compile, so the sources that include them are compiled as one.
set(with_libtorch activation.cpp adam_steps.cpp compiled_set.cpp engine.cpp entry.cpp layer_network.cpp
                  linearisation.cpp module_network.cpp tensor_program.cpp)
add_library(pwnn_torch MODULE ${with_libtorch} jets_host.cpp operations.cpp script_methods.cpp script_source.cpp)
set_source_files_properties(${with_libtorch} PROPERTIES UNITY_GROUP libtorch)
set_target_properties(pwnn_torch PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(pwnn_torch PRIVATE "${PROJECT_SOURCE_DIR}/core")
target_link_libraries(pwnn_torch PRIVATE pwnn pwnn::libtorch Threads::Threads)
target_compile_options(pwnn_torch PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O1>)
set_source_files_properties(jets_host.cpp PROPERTIES COMPILE_OPTIONS -O3)
set_target_properties(pwnn_torch PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
                                            INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)
if(with_cuda)
  target_sources(pwnn_torch PRIVATE jets_cuda.cu)
  target_compile_definitions(pwnn_torch PRIVATE PWNN_CUDA)
  set_target_properties(pwnn_torch PROPERTIES CUDA_STANDARD 17)
endif()

include(GNUInstallDirs)
install(TARGETS pwnn_torch LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")

# This target is never built: it tells clang-tidy and editors the flags of sources that are compiled as one, and of the
# example that the tests build outside the tree.
add_library(pwnn_torch_sources OBJECT EXCLUDE_FROM_ALL ${with_libtorch} "${PROJECT_SOURCE_DIR}/sdk/examples/gated.cpp")
target_include_directories(pwnn_torch_sources PRIVATE "${PROJECT_SOURCE_DIR}/core")
target_link_libraries(pwnn_torch_sources PRIVATE pwnn_sdk pwnn::libtorch)
