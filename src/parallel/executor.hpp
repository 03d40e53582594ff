#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "parallel/task.hpp"

namespace bifid {

/// What a rank is asked to compute.
struct Order {
  std::optional<std::string> context;  // with the rank's first task of each job
  std::string input;
};

/// How an order ended.
struct Report {
  enum class Ending : std::uint8_t { done, failed, stopped, bad_context, system_failure };

  Ending ending = Ending::done;
  std::string output;  // bytes, or the reason
  double seconds = 0;
};

/// Computes one order at a time on a thread of its own, so that the rank's main thread is free to
/// answer messages.
class Executor {
 public:
  explicit Executor(JobFactory factory);
  ~Executor();

  /// The report of the previous order must have been collected.
  void start(Order order);
  /// Waits for the report, no longer than `patience`.
  std::optional<Report> collect(std::chrono::microseconds patience);

 private:
  void work();
  Report execute(const Order& order);

  JobFactory factory_;
  TaskFunction function_;  // of the current job; only the thread touches it

  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Order> order_;
  std::optional<Report> report_;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace bifid
