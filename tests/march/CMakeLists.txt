pwnn_add_suite(march)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_march pwnn-run)
