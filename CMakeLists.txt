cmake_minimum_required(VERSION 3.22)
project(bifid VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Bi-fidelity surrogates and uncertainty propagation")

option(BIFID_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BIFID_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(BIFID_WERROR "Treat the compiler's warnings as errors" OFF)
set(BIFID_CPU native CACHE STRING "native, portable, or a value of -march such as x86-64-v3")
set(BIFID_SANITIZE "" CACHE STRING "A value of -fsanitize, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(hpc/cmake/dependencies.cmake)
include(hpc/cmake/rooms.cmake)
include(hpc/cmake/version.cmake)
add_subdirectory(src)

if(BIFID_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(BIFID_BUILD_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
