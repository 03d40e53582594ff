#include <fmt/format.h>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "cli/model_text.hpp"
#include "core/files.hpp"
#include "core/stop.hpp"
#include "tables/field_runs.hpp"
#include "tables/pools.hpp"
#include "workflows/fit.hpp"

namespace bifid {
namespace {

ExitStatus run_fit(const Arguments& arguments, Executor& executor) {
  if (const std::filesystem::path given = arguments.operand(); given.extension() == ".csv") {
    throw InputError(
        fmt::format("{0} is a table, not a file of settings; write --high {0}", given.string()));
  }
  const Settings settings = load_settings(fit_schema(), arguments.operand(), arguments.overrides);
  const Destination output = arguments.destination();
  check_writable(output.path);
  Journal journal(output.journal(), print_notice);
  check_fit_destination(output, journal);
  ExitStatus status = exit_tasks_failed;
  try {
    const FitOutcome fit = fit_model(load_runs(settings, print_notice), settings,
                                     session_of(arguments, executor), &journal, output.force);
    write_model(output.path, fit.model);
    for (const std::string& warning : model_warnings(fit.model)) print_notice(warning);
    fmt::print("{}", format_model(output.path.string(), fit.model));
    print_next_for(fit.model, output.path.string());
    if (!fit.has_failures) status = exit_done;
  } catch (const ComputeError& error) {
    print_notice(fmt::format("error: {}", error.what()));
  } catch (const Stopped&) {
    return stopped_early(arguments);
  }
  journal.remove();
  return status;
}

}  // namespace

Command fit_command() {
  return {
      .name = "fit",
      .summary = "Fit a surrogate to tables of runs, cross-validate it and save it",
      .usage =
          "[SETTINGS.ini] [--low FILE]... --high FILE [--inputs A,B] [--outputs Y,Z] "
          "[--field 'u_*' [--coordinates FILE]...] -o MODEL.h5",
      .operands = {"[SETTINGS.ini]"},
      .options = {low_tables_option(),
                  {"high", "FILE", "The table of high-fidelity runs", false, "data.high"},
                  {"inputs", "A,B",
                   "Input columns, of numbers or labels; by default all other numeric ones", false,
                   "data.inputs"},
                  {"outputs", "Y,Z", "Output columns, by name or pattern", false, "data.outputs"},
                  {"categorical", "A,B", "Inputs whose numbers are codes, not quantities", false,
                   "data.categorical", true},
                  {"whole", "A,B", "Inputs that take whole numbers only, or none", false,
                   "data.whole", true},
                  {"field", "PATTERN", "The columns or the array of one field; may be repeated",
                   false, "data.field", true},
                  {.name = "coordinates",
                   .value_name = "FILE",
                   .help = "The places of a field's nodes; once for each table, cheapest first",
                   .keys_in_turn = coordinate_keys()},
                  {"bounds", "Y=0..1", "Physical limits, also Y=0.. or Y=..1; may be repeated",
                   false, "fit.bounds", true},
                  {"groups", "COLUMN", "Rows with one value of it are held out together; or none",
                   false, "data.groups"},
                  {"method", "NAME", "The method; auto by default", false, "fit.method"},
                  {"members", "N", "Average N initialisations of a network method", false,
                   "fit.members"},
                  {"seed", "N", "The seed of weights and folds", false, "study.seed"},
                  {"output,o", "MODEL.h5", "The model to write", true},
                  {"force", "", "Replace the model, and forget an unfinished fit"}},
      .examples =
          {"bifid fit --low low.csv --high high.csv --outputs tip -o model.h5",
           "mpirun bifid fit --low low.csv --high high.csv --outputs 'cp_*' -o each.h5",
           "bifid fit --low coarse.csv --low medium.csv --high fine.csv --field 'u_*' -o field.h5",
           "bifid fit --low low.csv --high high.csv --outputs tip --method bfwl --members "
           "10 -o bfwl.h5"},
      .schema = fit_schema,
      .run = run_fit,
  };
}

}  // namespace bifid
