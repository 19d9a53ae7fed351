pwnn_add_suite(patches)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_patches pwnn-run)
