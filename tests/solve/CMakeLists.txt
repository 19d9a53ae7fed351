pwnn_add_suite(solve)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_solve pwnn-run)
