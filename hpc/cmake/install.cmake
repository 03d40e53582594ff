# `cmake --install`, the package for find_package(bifid), and the .deb of `cpack`.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# On a cluster the libraries lie wherever their modules put them.
set_target_properties(bifid bifid_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS bifid)
install(TARGETS bifid_library EXPORT bifid INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY include/bifid TYPE INCLUDE)
install(DIRECTORY docs/ TYPE DOC)

set(data_folder "${CMAKE_INSTALL_DATADIR}/bifid")
install(DIRECTORY experiments DESTINATION "${data_folder}" USE_SOURCE_PERMISSIONS
        REGEX "experiments/run\\.sh$" EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY hpc DESTINATION "${data_folder}" USE_SOURCE_PERMISSIONS
        REGEX "hpc/(cmake|cpu_check\\.cpp|environment\\.yml|setup\\.sh|wheel_backend\\.py|venv\\.sh)$" EXCLUDE)
# For hpc/report.sh.
install(DIRECTORY src/python/bifid_report DESTINATION "${data_folder}/src/python"
        PATTERN __pycache__ EXCLUDE)

# The library keeps its dependencies to itself, so the exported target is the whole package.
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/bifid")
install(EXPORT bifid NAMESPACE bifid:: FILE bifidConfig.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(bifidConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/bifidConfigVersion.cmake" DESTINATION "${package_folder}")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME bifid)
set(CPACK_PACKAGE_VERSION "${PROJECT_VERSION}")
set(CPACK_PACKAGE_CONTACT "The bifid project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_PACKAGE_DESCRIPTION "The bifid program, its C++ library, experiments and Slurm scripts.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_BIFID_CPU "${BIFID_CPU}")
set(CPACK_PROJECT_CONFIG_FILE "${CMAKE_CURRENT_LIST_DIR}/check_package.cmake")
include(CPack)
