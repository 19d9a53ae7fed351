pwnn_add_suite(language)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_language pwnn-run)
