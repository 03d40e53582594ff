#pragma once

#include <limits>

#include "parallel/executor.hpp"
#include "parallel/link.hpp"
#include "parallel/world.hpp"

namespace bifid {

/// The World of rank 0. Its end dismisses the workers.
class Master final : public World {
 public:
  Master(Link& link, const JobFactory& factory) : link_(link), executor_(factory) {}
  ~Master() override;

  [[nodiscard]] int size() const override { return link_.size(); }
  void set_time_limit(double seconds) override { time_limit_ = seconds; }
  bool run(const std::string& context, std::vector<Task> tasks, const JobEvents& events) override;

 private:
  class Job;

  Link& link_;
  Executor executor_;
  double time_limit_ = std::numeric_limits<double>::infinity();
  bool worker_signalled_ = false;
};

}  // namespace bifid
