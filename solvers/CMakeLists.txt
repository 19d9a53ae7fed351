pwnn_add_plugin(particlewnn particlewnn.cpp)
pwnn_add_plugin(pinn pinn.cpp)
pwnn_add_plugin(vpinn vpinn.cpp)
pwnn_add_plugin(deepritz deepritz.cpp energy.cpp)
