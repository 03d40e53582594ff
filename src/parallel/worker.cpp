#include "parallel/worker.hpp"

#include <thread>
#include <utility>

#include "core/stop.hpp"
#include "parallel/clock.hpp"
#include "parallel/signals.hpp"

namespace bifid {
namespace {

class Worker {
 public:
  Worker(Link& link, const JobFactory& factory) : link_(link), executor_(factory) {}

  void run() {
    while (!dismissed_) {
      if (signalled() && !std::exchange(signal_forwarded_, true)) link_.send(0, Subject::stop, {});
      if (busy_) await_report();
      if (std::optional<Message> message = link_.poll()) {
        obey(std::move(*message));
        last_message_ = Clock::now();
      } else if (!busy_) {
        std::this_thread::sleep_for(polling_pause(last_message_));
      }
    }
  }

 private:
  void await_report() {
    // Only a stop can arrive meanwhile, so the task is rarely disturbed.
    const std::optional<Report> report = executor_.collect(std::chrono::milliseconds(50));
    if (!report) return;
    link_.send(0, Subject::report, pack_report(*report));
    last_message_ = Clock::now();
    busy_ = false;
  }

  void obey(Message message) {
    if (message.subject == Subject::context) {
      if (std::exchange(told_to_stop_, false)) rearm_stop();
      context_ = std::move(message.bytes);
    } else if (message.subject == Subject::input) {
      executor_.start({std::exchange(context_, std::nullopt), std::move(message.bytes)});
      busy_ = true;
    } else if (message.subject == Subject::stop) {
      told_to_stop_ = busy_;  // The report may have crossed this message.
      if (told_to_stop_) request_stop();
    } else {
      dismissed_ = true;
    }
  }

  Link& link_;
  Executor executor_;
  std::optional<std::string> context_;  // until the first input of its job comes
  Clock::time_point last_message_ = Clock::now();
  bool busy_ = false;
  bool told_to_stop_ = false;
  bool signal_forwarded_ = false;
  bool dismissed_ = false;
};

}  // namespace

void serve(Link& link, const JobFactory& factory) { Worker(link, factory).run(); }

}  // namespace bifid
