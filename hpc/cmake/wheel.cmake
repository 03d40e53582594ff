# The Python package's compiled module, for scikit-build-core. pyproject.toml says the rest.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS src/python/module.cpp)
target_link_libraries(_core PRIVATE bifid_cpu_check bifid_cli bifid_light_options)
bifid_prefer_fast_code(_core)
# hpc/wheel_backend.py follows these paths to the libraries that it packs.
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS _core DESTINATION bifid)
install(DIRECTORY experiments DESTINATION bifid USE_SOURCE_PERMISSIONS
        REGEX "experiments/run\\.sh$" EXCLUDE PATTERN __pycache__ EXCLUDE)
