#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace bifid {

/// A piece of work, opaque to the scheduler.
struct Task {
  std::string key;    // unique in its journal
  std::string input;  // bytes
  double cost = 0;    // rough seconds; long tasks go out first
};

/// A task that ran to its end, well or badly.
struct Outcome {
  std::string key;
  bool failed = false;
  std::string output;  // bytes, or the reason for the failure
  int rank = 0;
  double start = 0;  // seconds since 1970 on rank 0's clock
  double seconds = 0;
};

/// Turns a task's input into its output. A std::exception fails that task alone; Stopped leaves it
/// unfinished; SystemError stops the job and leaves it unfinished, so that it runs again on resume.
using TaskFunction = std::function<std::string(std::string_view input)>;

/// Makes the TaskFunction of a job from the context that rank 0 sends to each rank once.
using JobFactory = std::function<TaskFunction(std::string_view context)>;

}  // namespace bifid
