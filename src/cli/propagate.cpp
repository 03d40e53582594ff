#include <fmt/format.h>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "cli/propagation_text.hpp"
#include "workflows/field_export.hpp"
#include "workflows/propagate.hpp"

namespace bifid {
namespace {

ExitStatus run_propagate(const Arguments& arguments, Executor& executor) try {
  const Settings settings = load_settings(propagate_schema(), {}, arguments.overrides);
  if (arguments.has("event") && settings.text("propagate.events").empty()) {
    throw InputError("--event is empty; write such as --event 'tip < -6.5'");
  }
  arguments.destination().check_new();
  const Session session = session_of(arguments, executor);
  const FittedModel model = propagated_outputs(read_model(arguments.operands[0]), settings);
  const InputSource source = read_input_source(settings, model.data, print_notice);
  std::optional<FieldExport> vtk;
  if (arguments.has("vtk")) {
    vtk.emplace(model, Destination{arguments.value("vtk"), arguments.has("force")},
                FieldExport::Of::propagation);
  }
  const UqResults results = propagate_model(model, source, settings, session);
  write_uq_file(arguments.value("output"), results, session.provenance(settings));
  if (vtk) vtk->write_propagation(results);
  fmt::print("{}: {}", arguments.value("output"), format_propagation(results));
  print_next_report(arguments.value("output"));
  return exit_done;
} catch (const ComputeError& error) {
  throw InputError(error.what());  // The distributions reach where the surrogate is not finite.
}

}  // namespace

Command propagate_command() {
  return {
      .name = "propagate",
      .summary = "Propagate uncertain inputs through a model: statistics, sensitivities, events",
      .usage =
          "MODEL.h5 (--distributions INPUTS.ini [-n N] | --samples TABLE) [--event EVENT]... -o "
          "UQ.h5",
      .operands = {"MODEL.h5"},
      .options = {{"distributions", "INPUTS.ini", "A line per input, such as q = uniform(9, 11)",
                   false, "propagate.distributions"},
                  {"samples", "TABLE", "Your own samples of the inputs; gives no Sobol indices",
                   false, "propagate.samples"},
                  {"event", "EVENT",
                   "Give its probability, as of 'tip < -6.5 or stress > 300'; may be repeated",
                   false, "propagate.events", true},
                  {"count,n", "N", "How many samples to draw", false, "propagate.count"},
                  {"outputs", "Y,Z", "Only these outputs, fields or nodes, by name or pattern",
                   false, "propagate.outputs"},
                  {"quantiles", "P,Q", "The probabilities of the quantiles", false,
                   "propagate.quantiles"},
                  {"thresholds", "T,U", "Give the probability of exceeding each", false,
                   "propagate.thresholds"},
                  {"seed", "N", "The seed of the samples", false, "study.seed"},
                  {"output,o", "UQ.h5", "The file to write", true},
                  {"vtk", "FOLDER", "Also write the statistics of each field, for ParaView"},
                  {"force", "", "Replace these files"}},
      .examples =
          {"bifid propagate model.h5 --distributions inputs.ini -o uq.h5",
           "bifid propagate model.h5 --distributions inputs.ini -n 1000000 --thresholds "
           "0.5 -o uq.h5",
           "bifid propagate model.h5 --distributions inputs.ini --event 'tip < -6.5' -o uq.h5",
           "mpirun bifid propagate field.h5 --samples posterior.csv -o uq.h5"},
      .schema = propagate_schema,
      .run = run_propagate,
  };
}

}  // namespace bifid
