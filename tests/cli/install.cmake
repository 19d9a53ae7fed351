# Installs the build, moves the prefix, and builds the SDK's examples against it as a project of their own.
function(run)
  execute_process(COMMAND ${ARGV} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE "${WORK}")
run("${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${WORK}/first")
file(RENAME "${WORK}/first" "${WORK}/moved prefix")
set(ENV{CMAKE_PREFIX_PATH} "$ENV{CMAKE_PREFIX_PATH}:${WORK}/moved prefix")
foreach(prefix IN LISTS SEARCH)
  set(ENV{CMAKE_PREFIX_PATH} "$ENV{CMAKE_PREFIX_PATH}:${prefix}")
endforeach()
run("${CMAKE_COMMAND}" -S "${WORK}/moved prefix/share/pwnn/sdk/examples" -B "${WORK}/examples" -G "${GENERATOR}"
    "-DCMAKE_CXX_COMPILER=${COMPILER}" "-DCMAKE_CXX_FLAGS=${FLAGS} -Wall -Wextra" "-DPWNN_TORCH_DIR=${TORCH}")
run("${CMAKE_COMMAND}" --build "${WORK}/examples" --parallel 2)
