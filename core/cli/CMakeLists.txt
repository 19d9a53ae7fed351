# The commands are in the library, so the program needs nothing private.
add_executable(pwnn-run main.cpp)
add_executable(pwnn::run ALIAS pwnn-run)
set_target_properties(pwnn-run PROPERTIES EXPORT_NAME run)
target_link_libraries(pwnn-run PRIVATE pwnn)
