#include "workflows/adapt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "bifid/core/error.hpp"
#include "cli/adapt_text.hpp"
#include "cli/commands.hpp"
#include "cli/model_text.hpp"
#include "cli/progress.hpp"
#include "core/stop.hpp"
#include "tables/scan.hpp"
#include "workflows/campaign.hpp"

namespace bifid {
namespace {

/// The keys that --help lists. Those of `run` and `fit` are accepted too.
Schema adapt_help_schema() {
  Schema schema = adapt_schema();
  schema += session_schema();
  schema += reading_schema();
  schema += sampling_schema();
  std::erase_if(schema.settings, [](const Setting& one) { return one.key.starts_with("sample."); });
  return schema;
}

/// Each batch ends in the line of cost and error, so its own progress leaves no last line.
Session session_of_batches(const Arguments& arguments, Executor& executor) {
  Session session = session_of(arguments, executor);
  session.on_progress = [line = std::make_shared<std::optional<Progress>>()](
                            const std::string& label, const JobProgress& progress, bool ended) {
    if (!ended) return (*line ? **line : line->emplace(label)).show(progress);
    Progress::erase_line();
    line->reset();
  };
  return session;
}

ExitStatus run_adapt(const Arguments& arguments, Executor& executor) try {
  constexpr std::size_t most_shown = 5;
  const Settings settings = adapt_settings(arguments.operand(), arguments.overrides);
  const auto show = [has_event = !settings.text("adapt.event").empty()](const AdaptProgress& now) {
    std::fputs((format_adapt_progress(now, has_event) + "\n").c_str(), stderr);
  };
  const auto [fit, history, tables, failures] =
      adapt_model(settings, arguments.destination(), session_of_batches(arguments, executor), show);
  for (std::size_t i = 0; i < std::min(failures.size(), most_shown); ++i) print_notice(failures[i]);
  if (!failures.empty()) {
    print_notice(
        fmt::format("{} failed; the budget paid for them, and the tables have nan for them",
                    count_of(std::ssize(failures), "run")));
  }
  for (const std::string& warning : model_warnings(fit.model)) print_notice(warning);
  fmt::print("{}\n{}\nThe runs are in {}.\n", format_model(arguments.value("output"), fit.model),
             format_adapt_history(history), join(tables));
  print_next_report(arguments.value("output"));
  return failures.empty() && !fit.has_failures ? exit_done : exit_tasks_failed;
} catch (const ComputeError& error) {
  print_notice(fmt::format("error: {}", error.what()));
  return exit_tasks_failed;
} catch (const Stopped&) {
  return stopped_early(arguments);
}

}  // namespace

Command adapt_command() {
  return {
      .name = "adapt",
      .summary = "Spend a budget on the runs that help most, and fit a surrogate to them",
      .usage = "MODEL|EXPERIMENT.ini --budget COST [--event EVENT] [--tolerance T] -o MODEL.h5",
      .operands = {"MODEL|EXPERIMENT.ini"},
      .options = {{"budget", "COST", "The most to spend, in high-fidelity runs", false,
                   "adapt.budget"},
                  {"event", "'Y < 0'", "Aim at this event's probability, not at the least error",
                   false, "adapt.event"},
                  {"tolerance", "T", "Stop once the relative error is at most T, such as 0.01",
                   false, "adapt.tolerance"},
                  {"batch", "N", "Choose runs worth N high-fidelity ones at a time, for N ranks",
                   false, "adapt.batch"},
                  low_tables_option(),
                  {"high", "FILE",
                   "A table of high-fidelity runs. Tables are runs to start from, and cost nothing",
                   false, "data.high"},
                  {"bounds", "Y=0..1", "Physical limits, as for fit", false, "fit.bounds", true},
                  {"seed", "N", "The seed of the points", false, "study.seed"},
                  {"output,o", "MODEL.h5", "The model to write; its runs go to MODEL.high.csv etc.",
                   true},
                  {"force", "", "Replace the model and its tables, and forget the journal's runs"}},
      .examples = {"bifid adapt beam --budget 15 -o beam.h5",
                   "bifid adapt solver.ini --budget 60 --event 'tip < -6.5' --tolerance 0.1 -o "
                   "model.h5",
                   "mpirun bifid adapt solver.ini --budget 200 --batch 16 -o model.h5"},
      .schema = adapt_help_schema,
      .run = run_adapt,
  };
}

}  // namespace bifid
