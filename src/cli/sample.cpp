#include <fmt/format.h>

#include <algorithm>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "cli/text_table.hpp"
#include "core/stop.hpp"
#include "data/related_rows.hpp"
#include "tables/names.hpp"
#include "tables/scan.hpp"
#include "workflows/campaign.hpp"
#include "workflows/sample.hpp"

namespace bifid {
namespace {

/// The keys that --help lists. Those of `run` are accepted too.
Schema sample_schema() {
  Schema schema = session_schema();
  schema += reading_schema();
  return schema += sampling_schema();
}

void print_next_sample(const Arguments& arguments, const data::Runs& runs) {
  // Runs at chosen points are most often additions to another table, and too few for a fit.
  if (arguments.has("at")) return print_next({"bifid", "inspect", arguments.value("output")});
  if (runs.high().name != "high") {
    return print_next({"bifid", "sample", arguments.operand(), "--fidelity", "high", "-n", "20",
                       "-o", "high.csv"});
  }
  print_next(concatenated({"bifid", "fit", "--low", "low.csv", "--high", arguments.value("output")},
                          fit_words(runs, "model.h5")));
}

ExitStatus report_sample(const Arguments& arguments, const SampledRuns& sampled) {
  const std::string& output = arguments.value("output");
  constexpr std::size_t most_shown = 5;
  const Names& failures = sampled.failures;
  for (std::size_t i = 0; i < std::min(failures.size(), most_shown); ++i) print_notice(failures[i]);
  const Level& runs = sampled.runs.high();
  fmt::print("{}: {}{}\n", output, count_of(runs.size(), runs.name + "-fidelity run"),
             cell(", {:.3g} processor seconds each", runs.cost));
  for (const std::string& file : sampled.coordinate_files)
    fmt::print("{}: the coordinates of the nodes\n", file);
  // A fit takes a column of text only where it is named.
  if (!categorical_inputs(sampled.runs.inputs).empty()) {
    print_notice("the table holds labels, so fit it with --inputs " +
                 join(sampled.runs.inputs.names, ","));
  }
  print_next_sample(arguments, sampled.runs);
  if (failures.empty()) return exit_done;
  print_notice(fmt::format(
      "{} failed, with nan for outputs; --sample.retry_failed=true makes such runs again",
      count_of(std::ssize(failures), "run")));
  return exit_tasks_failed;
}

ExitStatus run_sample(const Arguments& arguments, Executor& executor) try {
  const Settings settings = sample_settings(arguments.operand(), arguments.overrides);
  if (arguments.has("at") == arguments.has("count")) {
    throw InputError("give either -n N or --at POINTS.csv");
  }
  SampleRequest request{arguments.value("fidelity")};
  if (arguments.has("count")) {
    request.count = arguments.integer("count", 1, most_runs);
  } else {
    request.points = [&](const Inputs& inputs) {
      return read_points(arguments.value("at"), inputs, settings);
    };
  }
  return report_sample(arguments, sample_simulator(settings, request, arguments.destination(),
                                                   session_of(arguments, executor)));
} catch (const Stopped&) {
  return stopped_early(arguments);
}

}  // namespace

Command sample_command() {
  return {
      .name = "sample",
      .summary = "run a simulator at one fidelity and write a table",
      .usage = "MODEL|EXPERIMENT.ini --fidelity LEVEL (-n N | --at POINTS.csv) -o TABLE.csv",
      .operands = {"MODEL|EXPERIMENT.ini"},
      .options = {{"fidelity", "LEVEL", "which to run: low, high, or low2 to low7 between them",
                   true},
                  {"count,n", "N", "run at N points drawn from the inputs' distributions"},
                  {"at", "POINTS.csv",
                   "run at the points of this table; other columns are ignored"},
                  {"seed", "N", "the seed of the points", false, "study.seed"},
                  {"output,o", "TABLE.csv", "the table to write: inputs, then outputs", true},
                  {"force", "", "replace the table, and forget the runs of its journal"}},
      .examples = {"bifid sample beam --fidelity low -n 250 -o low.csv",
                   "mpirun bifid sample beam --fidelity high --at points.csv -o high.csv",
                   "mpirun bifid sample solver.ini --fidelity high -n 64 --sample.design=sobol "
                   "-o high.csv"},
      .schema = sample_schema,
      .run = run_sample,
  };
}

}  // namespace bifid
