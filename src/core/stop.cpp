#include "core/stop.hpp"

#include <atomic>

namespace bifid {
namespace {

std::atomic<bool> stop_flag{false};
static_assert(std::atomic<bool>::is_always_lock_free);

}  // namespace

void request_stop() { stop_flag.store(true); }
void clear_stop() { stop_flag.store(false); }
bool stop_requested() { return stop_flag.load(); }

}  // namespace bifid
