#pragma once

namespace bifid {

/// Unwinds a task when the process is asked to stop. It is no std::exception, so that code which
/// records failures cannot mistake it for one.
struct Stopped {};

/// Safe to call from a signal handler and from any thread.
void request_stop();
void clear_stop();
[[nodiscard]] bool stop_requested();

/// Long loops call this at least every few tenths of a second.
inline void throw_if_stopped() {
  if (stop_requested()) throw Stopped{};
}

}  // namespace bifid
