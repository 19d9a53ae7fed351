pwnn_add_suite(geometry gmsh)
