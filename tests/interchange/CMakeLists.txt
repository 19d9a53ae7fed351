# The exported values are checked in tests/python, by onnxruntime and PyTorch.
pwnn_add_suite(interchange)
target_link_libraries(test_interchange PRIVATE pwnn_test_models)
