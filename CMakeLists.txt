cmake_minimum_required(VERSION 3.25)
project(pwnn VERSION 0.1.0 DESCRIPTION "Neural PDE solver built around ParticleWNN" LANGUAGES C CXX)

option(PWNN_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PWNN_WERROR "Treat warnings as errors" OFF)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(Compiler)

add_subdirectory(core)
if(PWNN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
