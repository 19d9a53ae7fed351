pwnn_add_suite(formulation)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_formulation pwnn-run)
