#pragma once

namespace bifid {

/// What the launcher, if any, says of this process in the environment.
struct Launch {
  int processes = 1;  // that it started together
  int index = 0;      // of this one among them
  bool has_mpi = false;
};

Launch detect_launch();

}  // namespace bifid
