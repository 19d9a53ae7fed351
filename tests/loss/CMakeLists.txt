pwnn_add_suite(loss)
# The tests load the shipped methods, which are built with the program.
add_dependencies(test_loss pwnn-run)
