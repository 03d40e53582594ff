#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "files/model_file.hpp"
#include "workflows/session.hpp"

namespace bifid {

enum ExitStatus {
  exit_done = 0,
  exit_system_failure = 1,
  exit_bad_input = 2,
  exit_tasks_failed = 3,
  exit_stopped = 75,
};

struct Option {
  std::string name;        // "output,o" for --output and -o
  std::string value_name;  // empty for a flag
  std::string help;
  bool required = false;
  /// The setting that this option is short for, if any.
  std::string key = {};
  /// It may be given several times, and its values are then joined by commas.
  bool repeats = false;
  /// Instead of `key`, for an option that may be repeated: the setting of each use, in turn.
  Names keys_in_turn = {};
};

/// --low, which may be given once for each cheaper level.
Option low_tables_option();

/// What differs between a CMake build and the Python package.
struct Installation {
  std::filesystem::path experiments;  // the folder of the paper's experiment files
  Names reporter;                     // the command that takes FILE.h5 -o FOLDER
};

/// A parsed command line.
struct Arguments {
  Names operands;
  std::map<std::string, std::string, std::less<>> options;  // by long name; flags hold ""
  /// Each --SECTION.KEY=VALUE, and each option that is short for a setting.
  Overrides overrides;
  /// The whole command line, quoted for a shell.
  std::string command_line;
  Installation installation = {};

  [[nodiscard]] bool has(std::string_view name) const { return options.contains(name); }
  [[nodiscard]] const std::string& value(const std::string& name) const { return options.at(name); }
  /// The option's value as a whole number. Throws InputError outside the range.
  [[nodiscard]] std::ptrdiff_t integer(const std::string& name, long long least,
                                       long long most) const;
  /// The first operand, or nothing.
  [[nodiscard]] std::string operand() const { return operands.empty() ? "" : operands.front(); }
  /// --output and --force.
  [[nodiscard]] Destination destination() const { return {value("output"), has("force")}; }
};

/// A line in the table of commands. Under a launcher, `run` is called on rank 0 alone.
struct Command {
  std::string name;
  std::string summary;
  std::string usage;  // what follows "bifid NAME"
  Names operands;     // those in [brackets] are optional
  std::vector<Option> options;
  Names examples;
  /// The keys that --SECTION.KEY=VALUE may set, or null.
  Schema (*schema)() = nullptr;
  ExitStatus (*run)(const Arguments&, Executor&) = nullptr;
};

/// Parses the words after the command's name. Throws InputError.
Arguments parse_arguments(const Command& command, const Names& words);
std::string program_help();
std::string command_help(const Command& command);

/// Prints "bifid: LINE" on standard error. It is the Notify of every command.
void print_notice(const std::string& line);

/// A word as a shell must be given it.
std::string quote_for_shell(const std::string& word);

/// Where the report of a file goes by default.
std::string report_folder(std::filesystem::path file);

/// Ends a command's output with the command that usually follows it.
void print_next(const Names& words);
/// The same with `bifid report` of this file.
void print_next_report(const std::string& file);
/// The same for a model: propagation, or more runs where it cannot be trusted yet.
void print_next_for(const FittedModel& model, const std::string& file);

/// The end of a `bifid fit` of such runs: the options that name their columns, and the output.
Names fit_words(const data::Runs& runs, const std::string& model);

/// The session of a command, which prints its notices and shows its progress.
Session session_of(const Arguments& arguments, Executor& executor);

/// Says how to finish a job that was stopped, and whose journal --force would forget.
ExitStatus stopped_early(const Arguments& arguments);

}  // namespace bifid
