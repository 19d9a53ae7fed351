# The kernels and their tests alone, for scripts/test-arm. They are the only code that differs between processors, and
# of the project's libraries they need only Highway.
cmake_minimum_required(VERSION 3.25)
project(pwnn_kernels LANGUAGES CXX)
include(../Compiler.cmake)

cmake_path(SET root NORMALIZE "${PROJECT_SOURCE_DIR}/../..")
file(GLOB kernels CONFIGURE_DEPENDS "${root}/core/algebra/kernels/*.cpp")
file(GLOB tests CONFIGURE_DEPENDS "${root}/tests/kernels/*_test.cpp" "${root}/tests/main.cpp")
set(base deadline.cpp error.cpp memory.cpp random.cpp text.cpp)
list(TRANSFORM base PREPEND "${root}/core/base/")
add_executable(test_kernels ${base} ${kernels} ${tests})
set_source_files_properties(${tests} PROPERTIES COMPILE_OPTIONS -O0)
target_include_directories(test_kernels PRIVATE "${root}/core" "${root}/core/include" "${root}/tests")
target_include_directories(test_kernels SYSTEM PRIVATE "${HIGHWAY}/include")
target_link_libraries(test_kernels PRIVATE "${HIGHWAY}/lib/aarch64-linux-gnu/libhwy.so")
