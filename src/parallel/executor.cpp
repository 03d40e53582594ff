#include "parallel/executor.hpp"

#include <new>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"
#include "parallel/clock.hpp"

namespace bifid {

Executor::Executor(JobFactory factory)
    : factory_(std::move(factory)), thread_([this] { work(); }) {}

Executor::~Executor() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Executor::start(Order order) {
  {
    const std::lock_guard lock(mutex_);
    order_ = std::move(order);
  }
  changed_.notify_all();
}

std::optional<Report> Executor::collect(std::chrono::microseconds patience) {
  std::unique_lock lock(mutex_);
  if (patience.count() > 0) changed_.wait_for(lock, patience, [&] { return report_.has_value(); });
  return std::exchange(report_, std::nullopt);
}

void Executor::work() {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return order_ || closing_; });
    const std::optional<Order> order = std::exchange(order_, std::nullopt);
    lock.unlock();
    if (!order) return;

    const Clock::time_point start = Clock::now();
    Report report = execute(*order);
    report.seconds = seconds_since(start);

    lock.lock();
    report_ = std::move(report);
    lock.unlock();
    changed_.notify_all();
  }
}

Report Executor::execute(const Order& order) {
  using enum Report::Ending;
  try {
    if (order.context) {
      function_ = nullptr;
      function_ = factory_(*order.context);
    }
    throw_if_stopped();
    return {done, function_(order.input)};
  } catch (const Stopped&) {
    return {stopped, {}};
  } catch (const SystemError& error) {
    return {system_failure, error.what()};
  } catch (const std::bad_alloc&) {
    return {system_failure, "out of memory; ask for more, or run fewer ranks on each node"};
  } catch (const std::exception& error) {
    return {function_ ? failed : bad_context, error.what()};
  }
}

}  // namespace bifid
