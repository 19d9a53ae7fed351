add_library(pwnn_sdk INTERFACE)
add_library(pwnn::sdk ALIAS pwnn_sdk)
set_target_properties(pwnn_sdk PROPERTIES EXPORT_NAME sdk)
target_include_directories(pwnn_sdk INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(pwnn_sdk INTERFACE pwnn)

include(PwnnPlugin.cmake)

# Tells pwnn-run in the build tree where the headers and templates are. An installation gets its own list.
file(WRITE "${PROJECT_BINARY_DIR}/lib/pwnn/sdk-paths.txt"
     "include=${PROJECT_SOURCE_DIR}/core/include\n"
     "include=${CMAKE_CURRENT_SOURCE_DIR}/include\n"
     "templates=${CMAKE_CURRENT_SOURCE_DIR}/templates\n")

# The tests build these outside the tree. This target is never built: it tells clang-tidy and editors their flags.
file(GLOB sources CONFIGURE_DEPENDS templates/*.cpp examples/program.cpp ../plugins/fisher_kpp.cpp)
add_library(pwnn_sdk_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(pwnn_sdk_sources PRIVATE pwnn_sdk)
