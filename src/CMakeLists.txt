bifid_add_room(core Eigen3::Eigen fmt::fmt Boost::headers bifid_external_z)
bifid_add_room(data bifid_core)
bifid_add_room(nn bifid_core)
bifid_add_room(gp bifid_core bifid_external_nlopt)
bifid_add_room(methods bifid_data bifid_nn bifid_gp)
bifid_add_room(validation bifid_data)
bifid_add_room(uq bifid_data)
bifid_add_room(simulators bifid_uq bifid_external_sundials_ida)
bifid_add_room(parallel bifid_core Threads::Threads)
# The link to MPI is a target of its own, so that the library runs on threads without MPI.
get_target_property(parallel_sources bifid_parallel SOURCES)
list(FILTER parallel_sources EXCLUDE REGEX "mpi_link.cpp$")
set_target_properties(bifid_parallel PROPERTIES SOURCES "${parallel_sources}")
bifid_add_room(hdf5 bifid_core hdf5::hdf5 hdf5::hdf5_hl)
bifid_add_room(tables bifid_data bifid_hdf5 bifid_external_matio bifid_external_zip bifid_external_expat
               bifid_external_json-c)
bifid_add_room(files bifid_methods bifid_validation bifid_uq bifid_tables)
bifid_add_room(workflows bifid_files bifid_simulators bifid_parallel)
bifid_stamp_version(core/version.cpp)

# The program without its entry point, which the Python package has too.
bifid_add_room(cli bifid_workflows Boost::program_options)
get_target_property(cli_sources bifid_cli SOURCES)
list(FILTER cli_sources EXCLUDE REGEX "main.cpp$")
set_target_properties(bifid_cli PROPERTIES SOURCES "${cli_sources}")
if(SKBUILD)
  return()
endif()

add_library(bifid_mpi STATIC parallel/mpi_link.cpp)
target_link_libraries(bifid_mpi PUBLIC bifid_parallel PRIVATE MPI::MPI_CXX)

include(GNUInstallDirs)
file(RELATIVE_PATH data_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/bifid")
add_executable(bifid cli/main.cpp)
target_compile_definitions(bifid PRIVATE BIFID_DATA_FROM_PROGRAM="${data_from_program}"
                           BIFID_CHECKOUT="${PROJECT_SOURCE_DIR}")
target_link_libraries(bifid PRIVATE bifid_cpu_check bifid_cli bifid_mpi)
set_target_properties(bifid PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# libbifid, the public library. Its headers need none of the rooms' dependencies or flags.
file(GLOB library_sources CONFIGURE_DEPENDS library/*.cpp)
set(library_exports "${CMAKE_CURRENT_SOURCE_DIR}/library/exports.map")
add_library(bifid_library SHARED ${library_sources})
add_library(bifid::bifid ALIAS bifid_library)
target_link_libraries(bifid_library PRIVATE bifid_cpu_check bifid_workflows)
target_compile_features(bifid_library PUBLIC cxx_std_17)
target_include_directories(bifid_library PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_options(bifid_library PRIVATE "LINKER:--version-script=${library_exports}")
if(BIFID_SANITIZE)
  # A sanitizer's runtime must come first in the program that loads the library.
  target_link_options(bifid_library INTERFACE -fsanitize=${BIFID_SANITIZE})
endif()
set_target_properties(bifid_library PROPERTIES
  OUTPUT_NAME bifid EXPORT_NAME bifid VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS "${library_exports}")

bifid_compile_as(bifid_mpi light)
foreach(target bifid bifid_library)
  bifid_compile_as(${target} light)
  bifid_prefer_fast_code(${target})
endforeach()
