#include "parallel/master.hpp"

#include <algorithm>
#include <deque>
#include <exception>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"
#include "parallel/clock.hpp"
#include "parallel/signals.hpp"

namespace bifid {
namespace {

const Clock::time_point process_start = Clock::now();

constexpr double tick_seconds = 0.2;

/// The signal that ends a job may kill a task's child process just before it reaches the rank. So a
/// failure counts only once this long has passed without a stop; otherwise the task runs again.
constexpr double failure_probation_seconds = 0.25;

double seconds_since_1970() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace

/// One call of run(). Each rank holds one task at a time.
class Master::Job {
 public:
  Job(Master& master, const std::string& context, std::vector<Task> tasks, const JobEvents& events)
      : master_(master),
        context_(context),
        tasks_(std::move(tasks)),
        events_(events),
        ranks_(master.size()) {
    std::stable_sort(tasks_.begin(), tasks_.end(),
                     [](const Task& a, const Task& b) { return a.cost > b.cost; });
  }

  bool run() {
    // Rank 0 comes last: the longest tasks go to ranks that have nothing else to do.
    for (int rank = master_.size() - 1; rank >= 0; --rank) assign(rank);
    while (busy_ranks_ > 0 || !failures_.empty()) {
      receive();
      stop_if_asked();
      confirm_failures();
      tick();
    }
    // What follows an abandoned job, such as publishing its results, must not be interrupted.
    if (stopping_ && (error_ || delivered_ < tasks_.size())) clear_stop();
    if (error_) std::rethrow_exception(error_);
    return delivered_ == tasks_.size();
  }

 private:
  struct Rank {
    bool has_context = false;
    bool busy = false;
    std::string key;
    double start = 0;
  };
  struct Failure {
    Outcome outcome;
    Clock::time_point reported;
  };

  void assign(int number) {
    stop_if_asked();
    if (stopping_ || next_ == tasks_.size()) return;
    Task task = std::move(tasks_[next_++]);
    const bool first = !ranks_[number].has_context;
    ranks_[number] = {true, true, std::move(task.key), seconds_since_1970()};
    ++busy_ranks_;
    if (number == 0) {
      master_.executor_.start(
          {first ? std::optional(context_) : std::nullopt, std::move(task.input)});
      return;
    }
    if (first) master_.link_.send(number, Subject::context, context_);
    master_.link_.send(number, Subject::input, task.input);
    last_message_ = Clock::now();
  }

  /// Takes a message and rank 0's own report, where there are any, and else sleeps a little.
  void receive() {
    using std::chrono::microseconds;
    microseconds patience =
        master_.size() > 1 ? polling_pause(last_message_) : microseconds(50'000);
    if (const std::optional<Message> message = master_.link_.poll()) {
      patience = {};
      if (message->subject == Subject::stop) {
        master_.worker_signalled_ = true;
      } else {
        settle(message->sender, unpack_report(message->bytes));
      }
    }
    if (std::optional<Report> report = master_.executor_.collect(patience)) {
      settle(0, std::move(*report));
    }
  }

  void settle(int number, Report report) {
    using enum Report::Ending;
    Rank& rank = ranks_[number];
    rank.busy = false;
    --busy_ranks_;
    if (report.ending == stopped) return stop();
    if (report.ending == bad_context)
      return fail(std::make_exception_ptr(InputError(report.output)));
    if (report.ending == system_failure) {
      return fail(std::make_exception_ptr(SystemError(report.output)));
    }
    Outcome outcome{.key = std::move(rank.key),
                    .failed = report.ending == failed,
                    .output = std::move(report.output),
                    .rank = number,
                    .start = rank.start,
                    .seconds = report.seconds};
    assign(number);  // first, so that the rank does not wait on the disk
    if (outcome.failed) {
      failures_.push_back({std::move(outcome), Clock::now()});
    } else {
      deliver(outcome);
    }
  }

  void confirm_failures() {
    while (!failures_.empty()) {
      if (!stopping_) {
        if (seconds_since(failures_.front().reported) < failure_probation_seconds) return;
        deliver(failures_.front().outcome);
      }
      failures_.pop_front();
    }
  }

  void deliver(const Outcome& outcome) {
    ++delivered_;
    call_back([&] { events_.on_outcome(outcome); });
  }

  void tick() {
    if (!events_.on_tick || seconds_since(last_tick_) < tick_seconds) return;
    last_tick_ = Clock::now();
    call_back(events_.on_tick);
  }

  /// Once a callback has thrown, none is called again.
  template <typename Callback>
  void call_back(const Callback& callback) {
    if (callback_threw_) return;
    try {
      callback();
    } catch (...) {
      callback_threw_ = true;
      fail(std::current_exception());
    }
  }

  void fail(const std::exception_ptr& error) {
    if (!error_) error_ = error;
    stop();
  }

  void stop_if_asked() {
    const bool out_of_time = seconds_since(process_start) >= master_.time_limit_;
    if (out_of_time || stop_requested() || signalled() || master_.worker_signalled_) stop();
  }

  void stop() {
    if (std::exchange(stopping_, true)) return;
    request_stop();
    for (int rank = 1; rank < master_.size(); ++rank) {
      if (ranks_[rank].busy) master_.link_.send(rank, Subject::stop, {});
    }
  }

  Master& master_;
  const std::string& context_;
  std::vector<Task> tasks_;  // longest first
  const JobEvents& events_;

  std::vector<Rank> ranks_;
  std::deque<Failure> failures_;  // on probation, oldest first
  std::size_t next_ = 0;
  std::size_t delivered_ = 0;
  int busy_ranks_ = 0;
  bool stopping_ = false;
  bool callback_threw_ = false;
  std::exception_ptr error_;
  Clock::time_point last_message_ = Clock::now();
  Clock::time_point last_tick_ = Clock::now();
};

Master::~Master() {
  for (int rank = 1; rank < link_.size(); ++rank) link_.send(rank, Subject::quit, {});
}

bool Master::run(const std::string& context, std::vector<Task> tasks, const JobEvents& events) {
  return Job(*this, context, std::move(tasks), events).run();
}

}  // namespace bifid
