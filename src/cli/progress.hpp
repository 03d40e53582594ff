#pragma once

#include <chrono>
#include <cstddef>
#include <string>

namespace bifid {

/// "45 s", "3 min 20 s", "2 h 05 min".
std::string format_duration(double seconds);

/// Shows a job's progress and its time left on standard error: one line that is redrawn on a
/// terminal, and otherwise a plain line at growing intervals.
class Progress {
 public:
  Progress(std::string label, std::size_t tasks, double total_cost);

  void advance(double cost, bool failed);
  void refresh();
  /// Leaves a last line with the time taken.
  void finish();

  /// Clears the redrawn line, so that other text can be printed.
  static void erase_line();

 private:
  [[nodiscard]] double elapsed() const;
  [[nodiscard]] std::string counts() const;

  std::string label_;
  std::size_t tasks_;
  double total_cost_;
  std::size_t done_ = 0;
  std::size_t failed_ = 0;
  double done_cost_ = 0;
  double next_refresh_;  // in seconds since the start
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace bifid
