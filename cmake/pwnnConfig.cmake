# Defines pwnn::pwnn (the library), pwnn::run (the program) and pwnn_add_plugin().
# The component libtorch adds pwnn::libtorch, for trial spaces that are LibTorch modules.
include("${CMAKE_CURRENT_LIST_DIR}/pwnnTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/PwnnPlugin.cmake")

if("libtorch" IN_LIST pwnn_FIND_COMPONENTS)
  include("${CMAKE_CURRENT_LIST_DIR}/Torch.cmake")
  set(pwnn_libtorch_FOUND ${PWNN_TORCH_FOUND})
  if(pwnn_FIND_REQUIRED_libtorch AND NOT PWNN_TORCH_FOUND)
    set(pwnn_FOUND FALSE)
    set(pwnn_NOT_FOUND_MESSAGE "No LibTorch was found. Name its folder in PWNN_TORCH_DIR.")
  endif()
endif()
