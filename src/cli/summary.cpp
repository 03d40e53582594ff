#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "cli/adapt_text.hpp"
#include "cli/commands.hpp"
#include "cli/model_text.hpp"
#include "cli/propagation_text.hpp"
#include "cli/summary_text.hpp"
#include "workflows/study.hpp"

namespace bifid {
namespace {

/// A running job has more in its journal than it has published.
struct JournalCounts {
  Index simulations = 0;
  Index fits = 0;
};

JournalCounts count_journal(const std::filesystem::path& results) {
  JournalCounts counts;
  Journal::peek(Destination{results}.journal(), [&](const Outcome& entry) {
    counts.simulations += entry.key.starts_with("sample") ? 1 : 0;
    counts.fits += entry.key.starts_with(std::string(study_prefix) + "/") ? 1 : 0;
  });
  return counts;
}

std::string describe_progress(const std::filesystem::path& path, const ResultsSummary& summary) {
  const JournalCounts counts = count_journal(path);
  const Index finished = std::max(counts.fits, summary.finished_fits);
  std::string text =
      fmt::format("The run is incomplete: {} of {} fits have finished", finished, summary.fits);
  if (finished == 0 && counts.simulations > 0) {
    text += ", and " + count_of(counts.simulations, "simulator run");
  }
  if (finished > summary.finished_fits) {
    text += fmt::format(", of which the file holds {}", summary.finished_fits);
  }
  return text + ". If the job has stopped, the same command resumes it.";
}

bool has_format(const std::filesystem::path& path, std::string_view format) {
  const h5::Reader root = h5::Reader::open(path);
  return root.has_attribute("format") && root.text("format") == format;
}

/// A UQ file is written whole, so it is always complete.
ExitStatus summarise_propagation(const std::filesystem::path& path, const Arguments& arguments) {
  const UqResults results = read_uq_file(path);
  if (arguments.has("check")) {
    fmt::print("The propagation is complete.\n");
    return exit_done;
  }
  for (const std::string& warning : results.warnings) print_notice("warning: " + warning);
  fmt::print("{}",
             arguments.has("csv") ? format_propagation_csv(results) : format_propagation(results));
  return exit_done;
}

ExitStatus summarise_model(const std::filesystem::path& path, const Arguments& arguments) {
  const FittedModel model = read_model(path);
  if (arguments.has("check")) {
    fmt::print("The fit is complete.\n");
    return exit_done;
  }
  for (const std::string& warning : model_warnings(model)) print_notice(warning);
  fmt::print("{}",
             arguments.has("csv") ? format_model_csv(model) : format_model(path.string(), model));
  if (const auto history = read_adapt_history(path); history && !arguments.has("csv"))
    fmt::print("\n{}", format_adapt_history(*history));
  return exit_done;
}

ExitStatus summarise(const Arguments& arguments) {
  const std::filesystem::path path = arguments.operands.front();
  const bool checks = arguments.has("check");
  if (!std::filesystem::exists(path) && std::filesystem::exists(Destination{path}.journal())) {
    const std::string text = fmt::format(
        "The run is incomplete: nothing is published yet, and its "
        "journal holds {}.",
        count_of(count_journal(path).simulations, "simulator run"));
    fmt::print(arguments.has("csv") ? stderr : stdout, "{}\n", text);
    return checks ? exit_stopped : exit_done;
  }
  if (has_format(path, uq_format)) return summarise_propagation(path, arguments);
  if (has_format(path, model_format)) return summarise_model(path, arguments);
  const ResultsSummary summary = read_summary(path);
  const std::string progress = summary.complete ? "" : describe_progress(path, summary) + "\n";
  if (checks) {
    fmt::print("{}", summary.complete ? "The run is complete.\n" : progress);
    return summary.complete ? exit_done : exit_stopped;
  }
  if (arguments.has("csv")) {
    fmt::print(stderr, "{}", progress);
    fmt::print("{}", format_summary_csv(summary));
  } else {
    fmt::print("{}{}", format_summary(summary), progress);
  }
  return exit_done;
}

ExitStatus run_summary(const Arguments& arguments, Executor& /*executor*/) {
  const ExitStatus status = summarise(arguments);
  if (!arguments.has("csv") && !arguments.has("check") &&
      std::filesystem::exists(arguments.operand()))
    print_next_report(arguments.operand());
  return status;
}

}  // namespace

Command summary_command() {
  return {.name = "summary",
          .summary = "Print what a result, model or UQ file holds, or how far its job has got",
          .usage = "FILE.h5 [--csv | --check]",
          .operands = {"FILE.h5"},
          .options = {{"csv", "", "print a line per method or statistic, at full precision"},
                      {"check", "", "exit with 0 if the run is complete, and with 75 if not"}},
          .examples = {"bifid summary model.h5", "bifid summary beam.h5 --csv > beam.csv"},
          .run = run_summary};
}

}  // namespace bifid
