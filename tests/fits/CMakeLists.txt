pwnn_add_suite(fits)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_fits pwnn-run)
