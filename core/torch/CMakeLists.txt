include(Torch)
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
    # Turing, with the PTX from which the driver compiles for any later GPU.
    set(CMAKE_CUDA_ARCHITECTURES 75 CACHE STRING "CUDA architectures")
  endif()
  enable_language(CUDA)
endif()

# LibTorch's headers take long to compile, so all the code that needs them is in headers that only entry.cpp includes.
add_library(pwnn_torch MODULE entry.cpp jets_host.cpp operations.cpp script_patches.cpp script_regions.cpp
                              script_slabs.cpp script_source.cpp)
target_include_directories(pwnn_torch PRIVATE "${PROJECT_SOURCE_DIR}/core")
target_link_libraries(pwnn_torch PRIVATE pwnn pwnn::libtorch Threads::Threads)
set_source_files_properties(entry.cpp script_source.cpp PROPERTIES COMPILE_OPTIONS -O1)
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

# The tests build this example outside the tree. The target is never built: it tells clang-tidy and editors its flags.
add_library(pwnn_torch_example OBJECT EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/sdk/examples/gated.cpp")
target_link_libraries(pwnn_torch_example PRIVATE pwnn_sdk pwnn::libtorch)
