#pragma once

#include <algorithm>
#include <chrono>

namespace bifid {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// How long to sleep before looking for a message again. A blocking MPI call would burn a core, so
/// ranks poll: often while messages are flowing, and less the longer it has been quiet.
inline std::chrono::microseconds polling_pause(Clock::time_point last_message) {
  using std::chrono::microseconds;
  const auto quiet = std::chrono::duration_cast<microseconds>(Clock::now() - last_message);
  return std::clamp(quiet / 4, microseconds(20), microseconds(2000));
}

}  // namespace bifid
