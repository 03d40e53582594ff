#pragma once

#include <functional>
#include <string>
#include <vector>

#include "parallel/task.hpp"

namespace bifid {

struct JobEvents {
  /// Called on the caller's thread, once for each task that finishes, in any order.
  std::function<void(const Outcome&)> on_outcome;
  /// Called on the caller's thread a few times a second, if set.
  std::function<void()> on_tick = {};
};

/// Rank 0's view of all ranks.
class World {
 public:
  virtual ~World() = default;

  [[nodiscard]] virtual int size() const = 0;

  /// Jobs stop once this many seconds have passed since the process began.
  virtual void set_time_limit(double seconds) = 0;

  /// Hands out the tasks as ranks come free, the longest first, and works on them too. Returns
  /// false where a signal on any rank, or the time limit, stopped it with tasks left. If a callback
  /// throws, or a task throws SystemError, all ranks stop and the error is thrown here; any other
  /// error of the JobFactory is thrown as InputError. After a stop, stop_requested() is false
  /// again, so that the results can be published, but later jobs stop at once.
  virtual bool run(const std::string& context, std::vector<Task> tasks,
                   const JobEvents& events) = 0;
};

/// Starts MPI where a launcher started the process, and catches SIGINT, SIGTERM and SIGUSR1 as a
/// request to stop. Rank 0 runs `master`, which must not throw, while the other ranks serve its
/// jobs. Returns the status for this rank to exit with: that of `master` on rank 0. Throws
/// InputError, in one process only, where the launch itself is wrong.
int run_world(const JobFactory& factory, const std::function<int(World&)>& master);

}  // namespace bifid
