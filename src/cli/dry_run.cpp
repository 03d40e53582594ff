#include "cli/dry_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/progress.hpp"
#include "cli/study_job.hpp"

namespace bifid {
namespace {

/// Tasks that all finish before the next ones start.
struct Phase {
  std::string name;
  Index tasks = 0;
  double seconds = 0;
  double longest = 0;

  void add(Index count, double cost) {
    tasks += count;
    seconds += static_cast<double>(count) * cost;
    if (count > 0) longest = std::max(longest, cost);
  }
};

std::vector<Phase> phases_of(const Experiment& experiment, const Plan& plan) {
  Phase sampling{"simulator runs"};
  for (const SimulationPlan& runs : experiment.simulations()) {
    sampling.add(runs.low_runs, runs.low_seconds);
    sampling.add(runs.high_runs, runs.high_seconds);
  }
  Ledger ledger(plan, study_prefix);
  Names marks;
  for (std::size_t source = 0; source < plan.shapes.size(); ++source) {
    marks.push_back(std::to_string(source));
  }
  Phase teaching{"teachers"};
  for (const Task& task : ledger.teaching_tasks(marks)) teaching.add(1, task.cost);
  Phase training{"training"};
  for (const Task& task : ledger.fitting_tasks(marks)) training.add(1, task.cost);
  return {sampling, teaching, training};
}

}  // namespace

std::string describe_work(const Experiment& experiment) {
  const Plan plan = experiment.plan();
  std::string text = "Fits:\n";
  for (const Series& series : plan.series) {
    const Recipe& recipe = plan.recipe_of(series);
    text += fmt::format(
        "  {:<36} {} x {}, on {} + {} rows\n", series.name, count_of(recipe.members, "member"),
        count_of(plan.outputs(recipe), "output"), recipe.rows.low, recipe.rows.high);
  }
  text += "Tasks:\n";
  Phase whole;
  double shortest_run = 0;
  Index useful_ranks = 1;
  for (const Phase& phase : phases_of(experiment, plan)) {
    if (phase.tasks == 0) continue;
    text +=
        fmt::format("  {:<15}{:>8}, about {} on one core, the longest {}\n", phase.name,
                    phase.tasks, format_duration(phase.seconds), format_duration(phase.longest));
    whole.tasks += phase.tasks;
    whole.seconds += phase.seconds;
    shortest_run += phase.longest;
    // With more ranks than this, a phase still takes as long as its longest task.
    const double filled = phase.longest > 0 ? std::ceil(phase.seconds / phase.longest) : 1;
    useful_ranks = std::max(useful_ranks, std::min(phase.tasks, static_cast<Index>(filled)));
  }
  text += fmt::format(
      "In all: {}, an estimated {:.3g} core-hours.\nLargest useful rank count: {}, at which the "
      "tasks take about {}.\n",
      count_of(whole.tasks, "task"), whole.seconds / 3600, useful_ranks,
      format_duration(shortest_run));
  if (experiment.settings().flag("search.enabled")) {
    text += "The search of architectures comes on top, and may choose a costlier network.\n";
  }
  return text;
}

}  // namespace bifid
