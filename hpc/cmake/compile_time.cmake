# What keeps the first build short. tests/benchmarks/build_time.sh measures it.
#
# Code is compiled at one of two levels. "fast" is the build type's own, and is for the files where
# runs spend their time. "light" is -O1, which compiles in about half the time and still inlines
# Eigen's vector loops. Each level has its own precompiled header, because GCC takes the level of
# optimisation from that header.

# The fast files, by their paths under src/.
string(JOIN "|" bifid_inner_loops ^core/products ^nn/ ^gp/ "^simulators/(beam|battery)/"
       "^methods/field/(mode_kernel|nearest_nodes)[.]" "^uq/(empirical|design|moments|realisations)[.]"
       "^tables/(numbers|line_reader|table_builder|table_blocks)[.]")

add_library(bifid_fast_options INTERFACE)
add_library(bifid_light_options INTERFACE)
target_link_libraries(bifid_fast_options INTERFACE bifid_options)
target_link_libraries(bifid_light_options INTERFACE bifid_options)
# An enclosing project that names no build type would leave Eigen unoptimised, and far too slow.
target_compile_definitions(bifid_options INTERFACE $<$<CONFIG:>:NDEBUG>)
target_compile_options(bifid_fast_options INTERFACE $<$<CONFIG:>:-O3>)
# Without -fexpensive-optimizations GCC fuses no multiply with an add, and the levels round apart.
target_compile_options(bifid_light_options INTERFACE
  "$<$<OR:$<CONFIG:Release>,$<CONFIG:>>:-O1;$<$<CXX_COMPILER_ID:GNU>:-fexpensive-optimizations>>")
# GCC then first collects its garbage at 1 GB instead of 256 MB.
target_compile_options(bifid_options INTERFACE
  $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=500000>)

# What nearly every unit includes. The project's own headers stay out, so that an edit to one does
# not compile all of this again.
set(bifid_common_headers
  <Eigen/Core> <fmt/format.h> <algorithm> <array> <charconv> <chrono> <cmath> <filesystem> <fstream>
  <functional> <map> <memory> <mutex> <numbers> <numeric> <optional> <set> <span> <string> <vector>)

# bifid_add_level(LEVEL HEADER...) precompiles the headers with the flags of bifid_LEVEL_options.
function(bifid_add_level level)
  file(CONFIGURE OUTPUT ${level}_headers.cpp CONTENT "")
  add_library(bifid_${level}_headers OBJECT EXCLUDE_FROM_ALL
              "${CMAKE_CURRENT_BINARY_DIR}/${level}_headers.cpp")
  target_link_libraries(bifid_${level}_headers PRIVATE bifid_${level}_options Eigen3::Eigen fmt::fmt)
  target_precompile_headers(bifid_${level}_headers PRIVATE ${ARGN})
  bifid_hide_symbols(bifid_${level}_headers)
endfunction()

# bifid_compile_as(TARGET LEVEL) gives a target the flags and the precompiled header of a level.
function(bifid_compile_as target level)
  target_link_libraries(${target} PRIVATE bifid_${level}_options Eigen3::Eigen fmt::fmt)
  target_precompile_headers(${target} REUSE_FROM bifid_${level}_headers)
  bifid_hide_symbols(${target})
endfunction()

# Any room may end up in the shared library. CMake's own property would give a program -fPIE, which
# does not fit the precompiled header.
function(bifid_hide_symbols target)
  target_compile_options(${target} PRIVATE -fPIC -fvisibility=hidden -fvisibility-inlines-hidden)
endfunction()

# Where several units hold a copy of one template function, the linker keeps the first that it meets.
# This puts the fast copies ahead of those in the rooms' libraries.
function(bifid_prefer_fast_code target)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:bifid_nn_loops> $<TARGET_OBJECTS:bifid_gp_loops>)
endfunction()

bifid_add_level(fast ${bifid_common_headers})
bifid_add_level(light ${bifid_common_headers})
