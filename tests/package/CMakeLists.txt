# An outside project. It fetches bifid where BIFID_URL is given, and else finds it installed.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(BIFID_URL)
  include(FetchContent)
  FetchContent_Declare(bifid GIT_REPOSITORY "${BIFID_URL}" GIT_TAG "${BIFID_COMMIT}")
  FetchContent_MakeAvailable(bifid)
else()
  find_package(bifid 0.1 REQUIRED)
endif()
find_package(Eigen3 REQUIRED NO_MODULE)

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE bifid::bifid Eigen3::Eigen)
