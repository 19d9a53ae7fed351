set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The pwnn project")
set(CPACK_PACKAGE_DESCRIPTION "Solves partial differential equations from a TOML recipe with ParticleWNN, PINN, VPINN
and DeepRitz, and compares the methods. Includes the C++ library and the plugin SDK.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Plugins that are dropped in as source are compiled on first use.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "g++ (>= 4:12)")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
