#pragma once

#include <string>

namespace bifid {

struct BuildInfo {
  std::string version;
  std::string commit;  // as of the last run of CMake; "unknown" outside a git checkout
  std::string compiler;
  std::string cpu;  // the CMake option BIFID_CPU
};

BuildInfo build_info();

}  // namespace bifid
