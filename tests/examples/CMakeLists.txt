pwnn_add_suite(examples paper)
# The tests load the shipped plugins, which are built with the program.
add_dependencies(test_examples pwnn-run)
