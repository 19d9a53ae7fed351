pwnn_add_suite(recipe)
# The tests load the shipped plugins, which are built with the program.
add_dependencies(test_recipe pwnn-run)
