#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace bifid {
namespace {

bool on_terminal() {
  static const bool is_terminal = ::isatty(STDERR_FILENO) == 1;
  return is_terminal;
}

/// A log that cannot be written must not end the job, so errors are ignored.
void put(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

std::string format_duration(double seconds) {
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

Progress::Progress(std::string label, std::size_t tasks, double total_cost)
    : label_(std::move(label)),
      tasks_(tasks),
      total_cost_(total_cost),
      next_refresh_(on_terminal() ? 0 : 2) {}

double Progress::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::string Progress::counts() const {
  return fmt::format("{}/{}{}", done_, tasks_,
                     failed_ > 0 ? fmt::format(" ({} failed)", failed_) : "");
}

void Progress::advance(double cost, bool failed) {
  ++done_;
  failed_ += failed ? 1 : 0;
  done_cost_ += cost;
  refresh();
}

void Progress::refresh() {
  const double now = elapsed();
  if (now < next_refresh_) return;
  const double share = total_cost_ > 0 ? std::min(done_cost_ / total_cost_, 1.0)
                                       : static_cast<double>(done_) / static_cast<double>(tasks_);
  const std::string left =
      share > 0 ? fmt::format(", about {} left", format_duration(now * (1 - share) / share)) : "";
  if (on_terminal()) {
    constexpr int bar_width = 20;
    const std::string filled(std::lround(share * bar_width), '#');
    put(fmt::format("\r{} [{:.<{}}] {}{}\033[K", label_, filled, bar_width, counts(), left));
    next_refresh_ = now + 0.1;
  } else {
    put(fmt::format("{}: {}, {:.0f}%{}\n", label_, counts(), 100 * share, left));
    next_refresh_ = now + std::clamp(now / 4, 5.0, 600.0);
  }
}

void Progress::finish() {
  erase_line();
  put(fmt::format("{}: {} in {}\n", label_, counts(), format_duration(elapsed())));
}

void Progress::erase_line() {
  if (on_terminal()) put("\r\033[K");
}

}  // namespace bifid
