#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "cli/summary_text.hpp"
#include "core/files.hpp"
#include "workflows/study.hpp"
#include "workflows/study/experiment.hpp"

namespace bifid {
namespace {

/// The tasks of a fresh run, their estimated cost, and the most ranks that they can keep busy.
std::string describe_work(const Experiment& experiment) {
  const Plan plan = experiment.plan();
  std::string text = "Fits:\n";
  for (const Series& series : plan.series) {
    const Recipe& recipe = plan.recipe_of(series);
    text += fmt::format(
        "  {:<36} {} x {}, on {} rows\n", series.name, count_of(recipe.members, "member"),
        count_of(plan.outputs(recipe), "output"), fmt::join(recipe.rows.training(), " + "));
  }
  text += "Tasks:\n";
  Index all_tasks = 0;
  double all_seconds = 0;
  double shortest_run = 0;
  Index useful_ranks = 1;
  for (const Phase& phase : study_phases(experiment)) {
    const Index tasks = std::ssize(phase.seconds);
    if (tasks == 0) continue;
    const double seconds = std::reduce(phase.seconds.begin(), phase.seconds.end());
    const double longest = std::ranges::max(phase.seconds);
    text += fmt::format("  {:<15}{:>8}, about {} on one core, the longest {}\n", phase.name, tasks,
                        format_duration(seconds), format_duration(longest));
    all_tasks += tasks;
    all_seconds += seconds;
    shortest_run += longest;
    // With more ranks than this, a phase still takes as long as its longest task.
    const double filled = longest > 0 ? std::ceil(seconds / longest) : 1;
    useful_ranks = std::max(useful_ranks, std::min(tasks, static_cast<Index>(filled)));
  }
  text += fmt::format(
      "In all: {}, an estimated {:.3g} core-hours.\nLargest useful rank count: {}, at which the "
      "tasks take about {}.\n",
      count_of(all_tasks, "task"), all_seconds / 3600, useful_ranks, format_duration(shortest_run));
  if (experiment.settings().flag("search.enabled")) {
    text += "The search of architectures comes on top, and may choose a costlier network.\n";
  }
  return text;
}

ExitStatus run_experiment(const Arguments& arguments, Executor& executor) {
  const Settings settings =
      experiment_settings(experiment_named(arguments.operand(), arguments.installation.experiments),
                          arguments.overrides);
  const bool dry = arguments.has("dry-run");
  if (!dry && !arguments.has("output")) throw InputError("--output is missing; add -o RESULTS.h5");
  if (arguments.has("output")) check_writable(arguments.value("output"));

  Experiment experiment(settings, print_notice);
  if (dry) {
    fmt::print("{}", describe_work(experiment));
    return exit_done;
  }
  const std::string& output = arguments.value("output");
  const ResultsSummary summary =
      perform_study(experiment, arguments.destination(), session_of(arguments, executor));
  fmt::print("{}", format_summary(summary));
  if (!summary.complete) {
    print_notice(
        fmt::format("stopped early, so {} is incomplete; the same command resumes", output));
    return exit_stopped;
  }
  print_notice("the results are in " + output);
  print_next_report(output);
  const bool failures = !summary.failed_simulations.empty() ||
                        std::ranges::any_of(summary.series, &SeriesSummary::failed);
  return failures ? exit_tasks_failed : exit_done;
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .summary = "Compare the methods over many initialisations and draws of the data",
      .usage =
          "[EXPERIMENT.ini] [[--low FILE]... --high FILE --outputs Y,Z] [OPTIONS] -o RESULTS.h5",
      .operands = {"[EXPERIMENT.ini]"},
      .options = {{"output,o", "FILE", "the result file; the same command resumes or extends it"},
                  low_tables_option(),
                  {"high", "FILE", "the high-fidelity table", false, "data.high"},
                  {"inputs", "A,B", "the input columns; by default all others", false,
                   "data.inputs"},
                  {"outputs", "Y,Z", "the output columns, or patterns such as cp_*", false,
                   "data.outputs"},
                  {"seed", "N", "the seed of every random stream", false, "study.seed"},
                  {"dry-run", "", "print the tasks and their estimated cost, and run nothing"},
                  {"force", "", "discard earlier results at the output, and start afresh"}},
      .examples = {"bifid run beam -o beam.h5",
                   "mpirun bifid run --low low.csv --high high.csv --outputs tip -o study.h5",
                   "bifid run experiments/beam.ini --sweep.data.n_high=10,20,40 --dry-run"},
      .schema = experiment_schema,
      .run = run_experiment};
}

}  // namespace bifid
