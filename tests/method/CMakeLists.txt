pwnn_add_suite(method)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_method pwnn-run)
