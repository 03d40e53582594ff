if(CPACK_BIFID_CPU STREQUAL "native")
  message(FATAL_ERROR "A native build runs only on processors like this one; "
                      "build packages with -DBIFID_CPU=portable or x86-64-v3")
endif()
