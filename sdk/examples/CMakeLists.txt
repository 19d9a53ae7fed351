# A project of its own: a program that uses the library, and a plugin of each kind.
cmake_minimum_required(VERSION 3.25)
project(pwnn_examples LANGUAGES CXX)

# A project that has taken pwnn by FetchContent has the targets already.
if(NOT TARGET pwnn::pwnn)
  find_package(pwnn 0.1 REQUIRED OPTIONAL_COMPONENTS libtorch)
endif()

add_executable(program program.cpp)
target_link_libraries(program PRIVATE pwnn::pwnn)

foreach(kind problem method trial_space local_basis test_function quadrature sampler)
  pwnn_add_plugin(my_${kind} ../templates/my_${kind}.cpp)
endforeach()

if(pwnn_libtorch_FOUND)
  pwnn_add_plugin(gated gated.cpp)
  target_link_libraries(plugin_gated PRIVATE pwnn::libtorch)
endif()
