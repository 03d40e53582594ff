// The scheduler with its ranks as threads, so that ThreadSanitizer sees all of it.

#include <gmock/gmock.h>

#include <atomic>
#include <csignal>
#include <deque>
#include <map>
#include <set>
#include <thread>

#include "core/stop.hpp"
#include "core/text.hpp"
#include "parallel/master.hpp"
#include "parallel/signals.hpp"
#include "parallel/worker.hpp"
#include "support/errors.hpp"

namespace bifid {
namespace {

struct Mailboxes {
  std::mutex mutex;
  std::vector<std::deque<Message>> of_rank;
};

class ThreadLink final : public Link {
 public:
  ThreadLink(Mailboxes& boxes, int rank) : boxes_(boxes), rank_(rank) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(boxes_.of_rank.size()); }
  void send(int receiver, Subject subject, std::string_view bytes) override {
    const std::lock_guard lock(boxes_.mutex);
    boxes_.of_rank[receiver].push_back({rank_, subject, std::string(bytes)});
  }
  std::optional<Message> poll() override {
    const std::lock_guard lock(boxes_.mutex);
    std::deque<Message>& box = boxes_.of_rank[rank_];
    if (box.empty()) return {};
    Message message = std::move(box.front());
    box.pop_front();
    return message;
  }

 private:
  Mailboxes& boxes_;
  int rank_;
};

[[noreturn]] void work_until_stopped() {
  while (true) {
    throw_if_stopped();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

/// A task does what its input says, and else returns the context and the input.
TaskFunction scripted_job(std::string_view context) {
  if (context == "bad") throw std::runtime_error("no such job");
  return [context = std::string(context)](std::string_view input) {
    if (input == "endless") work_until_stopped();
    if (input == "diverge") throw ComputeError("it diverged");
    if (input == "disk") throw SystemError("the disk is full");
    if (input == "memory") throw std::bad_alloc();
    if (input == "killed") {
      std::raise(SIGTERM);
      throw ComputeError("the simulator was killed");
    }
    return context + std::string(input);
  };
}

/// The parameter is the number of ranks.
class SchedulerTest : public testing::TestWithParam<int> {
 protected:
  SchedulerTest() {
    catch_signals();
    boxes.of_rank.resize(GetParam());
    for (int rank = 1; rank < GetParam(); ++rank) {
      workers.emplace_back([this, rank] {
        ThreadLink own_link(boxes, rank);
        serve(own_link, factory);
      });
    }
  }

  /// The tasks are keyed by their place, and go out in that order.
  bool run(const Names& inputs, const std::string& context = "") {
    std::vector<Task> tasks;
    for (const std::string& input : inputs) tasks.push_back({std::to_string(tasks.size()), input});
    outcomes.clear();
    return world.run(context, tasks, events);
  }

  std::atomic<int> jobs_made = 0;
  JobFactory factory = [this](std::string_view context) {
    ++jobs_made;
    return scripted_job(context);
  };
  std::map<std::string, Outcome> outcomes;
  JobEvents events{[this, caller = std::this_thread::get_id()](const Outcome& outcome) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_TRUE(outcomes.emplace(outcome.key, outcome).second) << "twice: " << outcome.key;
  }};
  Mailboxes boxes;
  std::vector<std::jthread> workers;
  ThreadLink link{boxes, 0};
  Master world{link, factory};
};

INSTANTIATE_TEST_SUITE_P(Ranks, SchedulerTest, testing::Values(1, 2, 5));

TEST_P(SchedulerTest, EveryRankWorksAndEveryTaskFinishesOnceInEachJob) {
  Names inputs(200);
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = std::to_string(i);
  for (const std::string context : {"first ", "second "}) {
    ASSERT_TRUE(run(inputs, context));
    ASSERT_EQ(outcomes.size(), inputs.size());
    std::set<int> ranks;
    for (const auto& [key, outcome] : outcomes) {
      EXPECT_EQ(outcome.output, context + key);
      ranks.insert(outcome.rank);
    }
    EXPECT_EQ(ranks.size(), GetParam());
  }
  EXPECT_EQ(jobs_made, 2 * GetParam());
}

TEST_P(SchedulerTest, NoTasksMakeNoJob) {
  EXPECT_TRUE(run({}));
  EXPECT_EQ(jobs_made, 0);
}

TEST_P(SchedulerTest, LongTasksGoOutFirst) {
  ASSERT_TRUE(world.run("", {{"short", "", 1}, {"long", "", 9}, {"middle", "", 5}}, events));
  EXPECT_EQ(outcomes["long"].rank, GetParam() - 1);
  EXPECT_LE(outcomes["long"].start, outcomes["middle"].start);
  EXPECT_LE(outcomes["middle"].start, outcomes["short"].start);
}

TEST_P(SchedulerTest, AFailedTaskKeepsItsReasonAndTheOthersGoOn) {
  ASSERT_TRUE(run({"diverge", "a", "b"}));
  EXPECT_TRUE(outcomes["0"].failed);
  EXPECT_EQ(outcomes["0"].output, "it diverged");
  EXPECT_EQ(outcomes["2"].output, "b");
  EXPECT_FALSE(outcomes["2"].failed);
}

TEST_P(SchedulerTest, FaultsOfTheMachineStopTheJobAndAreNotRecorded) {
  EXPECT_ERROR(run({"disk", "endless", "endless"}), SystemError, "the disk is full");
  EXPECT_TRUE(outcomes.empty());
  EXPECT_ERROR(run({"memory"}), SystemError, "out of memory");
  EXPECT_ERROR(run({"a"}, "bad"), InputError, "no such job");
  EXPECT_TRUE(run({"a", "b", "c"}));
}

TEST_P(SchedulerTest, AThrowingCallbackStopsAllRanks) {
  int calls = 0;
  events.on_outcome = [&](const Outcome&) { throw std::out_of_range(std::to_string(++calls)); };
  EXPECT_ERROR(run({"a", "b", "endless", "endless"}), std::out_of_range, "1");
  EXPECT_EQ(calls, 1);
}

TEST_P(SchedulerTest, ASignalStopsLongTasksAndAllLaterJobs) {
  events.on_tick = [] { std::raise(SIGUSR1); };
  EXPECT_FALSE(run({"endless", "endless", "endless"}));
  EXPECT_FALSE(run({"a"}));
  EXPECT_TRUE(outcomes.empty());
}

TEST_P(SchedulerTest, TheTimeLimitKeepsWhatHasFinished) {
  events.on_tick = [&] {
    if (!outcomes.empty()) world.set_time_limit(0);
  };
  EXPECT_FALSE(run({"a", "endless", "endless"}));
  EXPECT_EQ(outcomes.size(), 1);
  EXPECT_FALSE(stop_requested());
}

TEST_P(SchedulerTest, AFailureThatComesWithASignalIsLeftToRunAgain) {
  EXPECT_FALSE(run({"killed"}));
  EXPECT_TRUE(outcomes.empty());
}

}  // namespace
}  // namespace bifid
