file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(pwnn-run ${sources})
add_executable(pwnn::run ALIAS pwnn-run)
set_target_properties(pwnn-run PROPERTIES EXPORT_NAME run)
target_link_libraries(pwnn-run PRIVATE pwnn pwnn_private CLI11::CLI11)
# Optimising the argument parser would treble its compile time, for nothing.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)
