file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(pwnn-bench ${sources})
target_include_directories(pwnn-bench PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(pwnn-bench PRIVATE PWNN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(pwnn-bench PRIVATE pwnn_private)
# The recipes need the plugins and the LibTorch module, which come with the main program.
add_dependencies(pwnn-bench pwnn-run)
