#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "files/inputs_file.hpp"
#include "tables/names.hpp"
#include "tables/scan.hpp"
#include "tables/table_writer.hpp"
#include "workflows/suggest.hpp"

namespace bifid {
namespace {

InputSource where_error_matters(const Arguments& arguments, const data::Runs& runs) {
  if (arguments.has("samples") && arguments.has("distributions")) {
    throw InputError("give --distributions or --samples, not both");
  }
  const Settings settings = load_settings(reading_schema(), {}, arguments.overrides);
  if (arguments.has("samples")) {
    return {.samples = read_input_samples(arguments.value("samples"), runs, read_options(settings),
                                          print_notice)};
  }
  if (!arguments.has("distributions")) return {};
  return {.laws = read_distributions(arguments.value("distributions"), runs)};
}

/// From --costs, or else from the model, if it knows them all. In high-fidelity runs, or empty.
Vector level_costs(const Arguments& arguments, const data::Runs& runs) {
  Vector costs(runs.levels.size());
  Names levels;
  for (const Level& level : runs.levels) {
    costs[std::ssize(levels)] = level.cost;
    levels.push_back(level.name);
  }
  if (arguments.has("costs")) {
    const Names given = split(arguments.value("costs"));
    for (Index l = 0; l < costs.size(); ++l)
      costs[l] = given.size() == levels.size() ? parse_number(given[l]).value_or(0) : 0;
    if (!(costs.array() > 0).all()) {
      throw InputError(fmt::format(
          "--costs is \"{}\", but must be a positive number for each of {}, in any one unit",
          arguments.value("costs"), join(levels)));
    }
  }
  return (costs.array() > 0).all() ? Vector(costs / costs[costs.size() - 1]) : Vector();
}

SuggestOptions suggest_options(const Arguments& arguments, const data::Runs& runs) {
  SuggestOptions options{level_costs(arguments, runs)};
  if (arguments.has("event")) {
    if (!arguments.has("distributions") && !arguments.has("samples"))
      throw InputError("an event needs the law of the inputs; give --distributions or --samples");
    options.event.emplace(arguments.value("event"));
  }
  return options;
}

/// The inputs, and after them the fidelity of each run if there was a choice.
void write_suggestion(const std::string& path, const Suggestion& suggestion, const data::Runs& runs,
                      bool names_levels) {
  Inputs columns{runs.inputs.names, {}, runs.inputs.domains};
  Matrix values = suggestion.points;
  if (names_levels) {
    columns.domains.resize(columns.names.size());
    columns.domains.push_back({InputKind::categorical, level_names(std::ssize(runs.levels))});
    columns.names.emplace_back(contains(columns.names, "fidelity") ? "run_fidelity" : "fidelity");
    values.conservativeResize(Eigen::NoChange, columns.size());
    std::ranges::copy(suggestion.levels, values.col(values.cols() - 1).begin());
  }
  write_table(path, Table{columns.names, values}, columns);
}

/// Such as "4 at low and 1 at high fidelity".
std::string suggested_levels(const Suggestion& suggestion, const data::Runs& runs) {
  Names parts;
  for (Index l = 0; l < std::ssize(runs.levels); ++l) {
    if (const auto count = std::ranges::count(suggestion.levels, l); count > 0)
      parts.push_back(fmt::format("{} at {}", count, runs.levels[l].name));
  }
  return join(parts, " and ") + " fidelity";
}

ExitStatus run_suggest(const Arguments& arguments, Executor& /*executor*/) {
  const std::string& output = arguments.value("output");
  const Index count = arguments.integer("count", 1, most_suggestions);
  const Random random(arguments.has("seed")
                          ? arguments.integer("seed", 0, std::numeric_limits<long long>::max())
                          : 0);
  arguments.destination().check_new();
  const FittedModel model = read_model(arguments.operands[0]);
  const SuggestOptions options = suggest_options(arguments, model.data);
  const Suggestion suggestion = suggest_runs(model, where_error_matters(arguments, model.data),
                                             count, random, print_notice, options);
  write_suggestion(output, suggestion, model.data, options.costs.size() > 0);
  fmt::print(
      "{}: {}, {}\n", output, count_of(count, "point"),
      std::isnan(suggestion.remaining_error)
          ? "far from the runs so far, as the model does not know where its error is large"
          : fmt::format(
                "the most useful first; the model expects them to leave {:.0f}% of its error",
                100 * suggestion.remaining_error));
  const bool had_no_choice = options.costs.size() == 0 && !model.data.cheaper().empty();
  fmt::print("Run {}.{}\n", suggested_levels(suggestion, model.data),
             had_no_choice ? " With --costs, cheaper runs are weighed too." : "");
  fmt::print("Add their results to your tables, and fit again.\n");
  Names refit{"bifid", "fit"};
  for (const Level& level : model.data.levels) {
    refit.emplace_back(&level == &model.data.high() ? "--high" : "--low");
    const std::filesystem::path table =
        level.origin.source.ends_with(".csv") ? level.origin.source : level.name + ".csv";
    const bool is_here = table.parent_path() == std::filesystem::current_path();
    refit.push_back(is_here ? table.filename() : table);
  }
  print_next(concatenated(refit, fit_words(model.data, "better.h5")));
  return exit_done;
}

}  // namespace

Command suggest_command() {
  return {
      .name = "suggest",
      .summary = "Choose the next runs and their fidelities, which lower a model's error most",
      .usage = "MODEL.h5 -n N [--distributions INPUTS.ini | --samples TABLE] -o POINTS.csv",
      .operands = {"MODEL.h5"},
      .options = {{"count,n", "N", "How many points", true},
                  {"distributions", "INPUTS.ini",
                   "Where the error matters; by default where the training rows lie"},
                  {"samples", "TABLE", "Choose among these rows, as for correlated inputs"},
                  {"costs", "A,B",
                   "The cost of a run of each fidelity, cheapest first; adds the column fidelity"},
                  {"event", "'Y < 0'", "Aim at this event's probability, not at the least error"},
                  {"seed", "N", "The seed of the candidate points"},
                  {"output,o", "POINTS.csv", "The table of inputs to write", true},
                  {"force", "", "Replace the table"}},
      .examples = {"bifid suggest model.h5 -n 5 -o next.csv",
                   "bifid suggest model.h5 -n 20 --costs 2,60 -o next.csv",
                   "bifid suggest model.h5 -n 5 --samples low.csv -o next.csv"},
      .schema = reading_schema,
      .run = run_suggest,
  };
}

}  // namespace bifid
