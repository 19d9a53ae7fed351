# Finds a LibTorch that is already there. Sets PWNN_TORCH_FOUND and, if it is true, defines
#
#   pwnn::libtorch       headers and libraries
#   PWNN_TORCH_LIB_DIR   the folder of the libraries
#   PWNN_TORCH_HAS_CUDA  whether it was built for CUDA
#
# It looks in PWNN_TORCH_DIR if that is set. Otherwise: CMAKE_PREFIX_PATH, the torch package of PWNN_PYTHON (by default
# the python3 on the PATH), the system. LibTorch's own CMake package is not used, because that of a CUDA build demands
# the CUDA Toolkit, and Debian's demands protobuf.

set(PWNN_TORCH_DIR "" CACHE PATH "The folder that holds LibTorch's include/ and lib/; empty to search")

function(pwnn_python_torch result)
  find_program(PWNN_PYTHON python3 DOC "The Python whose torch package may serve as LibTorch")
  set(folder "")
  if(PWNN_PYTHON)
    execute_process(
      COMMAND "${PWNN_PYTHON}" -c "import importlib.util as u; print(u.find_spec('torch').submodule_search_locations[0])"
      OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

# Gives 0.0 for one so old that its headers do not tell.
function(pwnn_torch_version prefix result)
  set(MAJOR 0)
  set(MINOR 0)
  foreach(header IN ITEMS headeronly/version.h csrc/api/include/torch/version.h)
    if(EXISTS "${prefix}/include/torch/${header}")
      file(STRINGS "${prefix}/include/torch/${header}" lines REGEX "^#define TORCH_VERSION_M..OR [0-9]+")
      foreach(line IN LISTS lines)
        string(REGEX MATCH "(M..OR) ([0-9]+)" line "${line}")
        set(${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
      endforeach()
    endif()
  endforeach()
  set(${result} "${MAJOR}.${MINOR}" PARENT_SCOPE)
endfunction()

# Headers and libraries must come from one prefix. Gives the folder of the libraries, or nothing.
function(pwnn_torch_libraries prefix result)
  set(${result} "" PARENT_SCOPE)
  foreach(folder IN ITEMS "lib/${CMAKE_LIBRARY_ARCHITECTURE}" lib64 lib)
    set(c10 "${prefix}/${folder}/libc10.so")
    if(EXISTS "${prefix}/include/ATen/core/Tensor.h" AND EXISTS "${c10}")
      file(STRINGS "${c10}" new_abi LIMIT_COUNT 1 REGEX "St7__cxx11")
      pwnn_torch_version("${prefix}" version)
      if(version VERSION_LESS 1.13)
        message(STATUS "Skipping the LibTorch in ${prefix}: it has version ${version}, and pwnn needs 1.13 or later")
      elseif(new_abi)
        get_filename_component(libraries "${c10}" DIRECTORY)
        set(${result} "${libraries}" PARENT_SCOPE)
      else()
        message(STATUS "Skipping the LibTorch in ${prefix}: it lacks the C++11 ABI, which wheels have from 2.7")
      endif()
      return()
    endif()
  endforeach()
endfunction()

function(pwnn_find_torch)
  if(PWNN_TORCH_DIR)
    set(prefixes "${PWNN_TORCH_DIR}")
  else()
    pwnn_python_torch(python_torch)
    string(REPLACE ":" ";" environment "$ENV{CMAKE_PREFIX_PATH}")
    set(prefixes ${CMAKE_PREFIX_PATH} ${environment} ${python_torch} ${CMAKE_SYSTEM_PREFIX_PATH})
    # torch.utils.cmake_prefix_path names a folder below the prefix.
    list(TRANSFORM prefixes REPLACE "/share/cmake(/Torch)?/?$" "")
  endif()

  set(PWNN_TORCH_FOUND FALSE PARENT_SCOPE)
  foreach(prefix IN LISTS prefixes)
    pwnn_torch_libraries("${prefix}" libraries)
    if(libraries)
      set(headers "${prefix}/include")
      break()
    endif()
  endforeach()
  if(NOT libraries)
    if(PWNN_TORCH_DIR)
      message(FATAL_ERROR "PWNN_TORCH_DIR is ${PWNN_TORCH_DIR}, which holds no usable LibTorch")
    endif()
    return()
  endif()

  set(PWNN_TORCH_FOUND TRUE PARENT_SCOPE)
  set(PWNN_TORCH_LIB_DIR "${libraries}" PARENT_SCOPE)
  set(PWNN_TORCH_HAS_CUDA FALSE PARENT_SCOPE)
  if(EXISTS "${libraries}/libtorch_cuda.so")
    set(PWNN_TORCH_HAS_CUDA TRUE PARENT_SCOPE)
  endif()
  if(TARGET pwnn::libtorch)
    return()
  endif()

  message(STATUS "LibTorch: ${libraries}")
  add_library(pwnn::libtorch INTERFACE IMPORTED GLOBAL)
  target_include_directories(pwnn::libtorch INTERFACE "${headers}" "${headers}/torch/csrc/api/include")
  # libtorch.so brings in the CUDA back end, which registers itself when loaded and is never named by a symbol.
  target_link_libraries(pwnn::libtorch INTERFACE "-Wl,--push-state,--no-as-needed,${libraries}/libtorch.so,--pop-state"
                                                 "${libraries}/libtorch_cpu.so" "${libraries}/libc10.so")
  file(STRINGS "${headers}/c10/macros/cmake_macros.h" uses_glog REGEX "^#define C10_USE_GLOG")
  if(uses_glog)
    target_link_libraries(pwnn::libtorch INTERFACE glog)
  endif()
endfunction()

pwnn_find_torch()
