# SUNDIALS solves the battery model, and matio reads .mat files. Without one of them the code is
# compiled with BIFID_WITHOUT_SUNDIALS or BIFID_WITHOUT_MATIO, and refuses only that job.

# bifid_go_without(NAME LIBRARY REASON) settles that a library is not used, unless the user insists.
function(bifid_go_without name library reason)
  if(NOT BIFID_WITH_${name} STREQUAL "AUTO" AND BIFID_WITH_${name})
    message(FATAL_ERROR "BIFID_WITH_${name} is on, but ${reason}")
  endif()
  message(NOTICE "bifid is built without ${name}: ${reason}")
  if(NOT TARGET bifid_external_${library})
    add_library(bifid_external_${library} INTERFACE IMPORTED)
  endif()
  set_target_properties(bifid_external_${library} PROPERTIES
    INTERFACE_COMPILE_DEFINITIONS BIFID_WITHOUT_${name}
    INTERFACE_INCLUDE_DIRECTORIES "" INTERFACE_LINK_LIBRARIES "")
  # The next configuration searches afresh.
  unset(BIFID_${library}_INCLUDE_DIR CACHE)
  unset(BIFID_${library}_LIBRARY CACHE)
  set(BIFID_HAS_${name} OFF CACHE INTERNAL "")
endfunction()

# Sets `fault` to why the SUNDIALS that was found does not serve, or else completes its target.
function(bifid_check_sundials)
  set(header "${BIFID_sundials_ida_INCLUDE_DIR}/sundials/sundials_config.h")
  if(NOT BIFID_sundials_ida_LIBRARY OR NOT EXISTS "${header}")
    set(fault "it was not found" PARENT_SCOPE)
    return()
  endif()
  file(STRINGS "${header}" macros REGEX "^#define SUNDIALS_")
  string(REGEX MATCH "SUNDIALS_VERSION \"v?([0-9.]+)" found "${macros}")
  set(version "${CMAKE_MATCH_1}")
  if(NOT version VERSION_GREATER_EQUAL 6)
    set(fault "${header} has version ${version}, and 6 or later is needed" PARENT_SCOPE)
  elseif(NOT macros MATCHES "SUNDIALS_DOUBLE_PRECISION 1")
    set(fault "${header} is not for double precision" PARENT_SCOPE)
  elseif(SKBUILD AND version VERSION_GREATER_EQUAL 7 AND macros MATCHES "SUNDIALS_MPI_ENABLED 1")
    set(fault "${header} needs MPI, which the Python package goes without" PARENT_SCOPE)
  elseif(version VERSION_GREATER_EQUAL 7)
    # Version 7 keeps its common part in a library of its own. Where that was built with MPI, all
    # of its headers include mpi.h.
    get_filename_component(folder "${BIFID_sundials_ida_LIBRARY}" DIRECTORY)
    find_library(core sundials_core HINTS "${folder}" NO_CACHE REQUIRED)
    target_link_libraries(bifid_external_sundials_ida INTERFACE "${core}")
    if(macros MATCHES "SUNDIALS_MPI_ENABLED 1")
      target_link_libraries(bifid_external_sundials_ida INTERFACE MPI::MPI_CXX)
    endif()
  endif()
endfunction()

function(bifid_check_matio)
  if(NOT BIFID_matio_LIBRARY OR NOT BIFID_matio_INCLUDE_DIR)
    set(fault "it was not found" PARENT_SCOPE)
  endif()
endfunction()

function(bifid_find_optional_library name library header)
  set(BIFID_HAS_${name} ON CACHE INTERNAL "")
  set(fault "BIFID_WITH_${name} is off")
  if(BIFID_WITH_${name})
    set(fault "")
    bifid_find_c_library(${library} ${header})
    cmake_language(CALL bifid_check_${name})
  endif()
  if(fault)
    bifid_go_without(${name} ${library} "${fault}")
  endif()
endfunction()

bifid_find_optional_library(SUNDIALS sundials_ida ida/ida.h)
bifid_find_optional_library(MATIO matio matio.h)
