# One program per ROOM_*benchmark.cpp, linked to that room.
file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ..)
  string(REGEX REPLACE "_.*" "" room ${name})
  target_link_libraries(${name} PRIVATE bifid_${room})
endforeach()
