# Tells core/version.cpp what is being built, for --version and for every file that bifid writes.
function(bifid_stamp_version source)
  set(commit "")
  if(EXISTS "${PROJECT_SOURCE_DIR}/.git")
    execute_process(COMMAND git describe --always --dirty --abbrev=12
                    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
                    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  if(commit STREQUAL "")
    set(commit unknown)
  endif()
  set_property(SOURCE ${source} PROPERTY COMPILE_DEFINITIONS
    BIFID_VERSION="${PROJECT_VERSION}" BIFID_COMMIT="${commit}" BIFID_CPU="${BIFID_CPU}"
    BIFID_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
endfunction()
