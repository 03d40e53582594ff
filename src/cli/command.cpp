#include "cli/command.hpp"

#include <fmt/format.h>

#include <optional>

#include "bifid/core/error.hpp"
#include "cli/progress.hpp"
#include "data/related_rows.hpp"
#include "tables/pools.hpp"
#include "validation/verdict.hpp"

namespace bifid {

std::ptrdiff_t Arguments::integer(const std::string& name, long long least, long long most) const {
  const Rule rule = rules::integer(least, most);
  const auto normal = rule.normalise(value(name));
  if (!normal) {
    throw InputError(
        fmt::format("--{} is \"{}\", but must be {}", name, value(name), rule.description));
  }
  return std::stoll(*normal);
}

Option low_tables_option() {
  return {.name = "low",
          .value_name = "FILE",
          .help = "A table of cheaper runs; up to seven times, cheapest first",
          .keys_in_turn = low_table_keys()};
}

void print_notice(const std::string& line) {
  Progress::erase_line();
  std::fputs(fmt::format("bifid: {}\n", line).c_str(), stderr);
}

std::string quote_for_shell(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

void print_next(const Names& words) {
  Names quoted;
  for (const std::string& word : words) quoted.push_back(quote_for_shell(word));
  fmt::print("Next: {}\n", join(quoted, " "));
}

std::string report_folder(std::filesystem::path file) {
  return file.replace_extension().string() + "-report";
}

void print_next_report(const std::string& file) {
  print_next({"bifid", "report", file, "-o", report_folder(file)});
}

void print_next_for(const FittedModel& model, const std::string& file) {
  const auto needs_runs = [](const FittedOutput& output) {
    return !output.verdict.empty() && trust_in(output.verdict) <= Trust::unproven;
  };
  if (std::ranges::any_of(model.outputs, needs_runs))
    return print_next({"bifid", "suggest", file, "-n", "5", "-o", "next.csv"});
  print_next({"bifid", "propagate", file, "--distributions", "inputs.ini", "-o", "uq.h5"});
}

Names fit_words(const data::Runs& runs, const std::string& model) {
  Names words;
  // A fit takes a column of text only where it is named.
  if (!categorical_inputs(runs.inputs).empty()) words = {"--inputs", join(runs.inputs.names, ",")};
  if (!runs.outputs.empty()) words.insert(words.end(), {"--outputs", join(runs.outputs, ",")});
  for (const Field& field : runs.fields) words.insert(words.end(), {"--field", field.name + "_*"});
  words.insert(words.end(), {"-o", model});
  return words;
}

Session session_of(const Arguments& arguments, Executor& executor) {
  const auto show = [line = std::make_shared<std::optional<Progress>>()](
                        const std::string& label, const JobProgress& progress, bool ended) {
    Progress& shown = *line ? **line : line->emplace(label);
    if (!ended) return shown.show(progress);
    shown.finish();
    line->reset();
  };
  return {executor, print_notice, show, arguments.command_line};
}

ExitStatus stopped_early(const Arguments& arguments) {
  print_notice(fmt::format("stopped early; run the same command again{} to finish",
                           arguments.has("force") ? ", without --force," : ""));
  return exit_stopped;
}

}  // namespace bifid
