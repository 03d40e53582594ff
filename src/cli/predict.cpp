#include <fmt/format.h>

#include "cli/commands.hpp"
#include "tables/scan.hpp"
#include "workflows/field_export.hpp"
#include "workflows/predict.hpp"

namespace bifid {
namespace {

ExitStatus run_predict(const Arguments& arguments, Executor& /*executor*/) {
  const std::string& output = arguments.value("output");
  const Settings settings = load_settings(reading_schema(), {}, arguments.overrides);
  arguments.destination().check_new();
  if (const auto ending =
          [&](int k) { return std::filesystem::path(arguments.operands[k]).extension(); };
      ending(0) == ".csv" && ending(1) == ".h5") {
    throw InputError(fmt::format("the model comes first; write bifid predict {} {}",
                                 arguments.operands[1], arguments.operands[0]));
  }
  const FittedModel model = read_model(arguments.operands[0]);
  std::optional<FieldExport> vtk;
  if (arguments.has("vtk")) {
    vtk.emplace(model, Destination{arguments.value("vtk"), arguments.has("force")},
                FieldExport::Of::predictions);
  }
  const Index count = predict_table(model, arguments.operands[1], read_options(settings), output,
                                    print_notice, [&](const Matrix& points) {
                                      if (vtk) vtk->add_predictions(points);
                                    });
  if (vtk) vtk->finish_predictions();
  Names parts;
  if (!model.outputs.empty()) parts.push_back(count_of(std::ssize(model.outputs), "output"));
  for (const Field& field : model.data.fields)
    parts.push_back(fmt::format("{} of {}", count_of(std::ssize(field.nodes), "node"), field.name));
  fmt::print("{}: {} at {}\n", output, join(parts, " and "), count_of(count, "point"));
  print_next_for(model, arguments.operands[0]);
  return exit_done;
}

}  // namespace

Command predict_command() {
  return {
      .name = "predict",
      .summary = "Evaluate a saved model at the points of a table",
      .usage = "MODEL.h5 POINTS.csv -o TABLE.csv",
      .operands = {"MODEL.h5", "POINTS.csv"},
      .options = {{"output,o", "TABLE.csv",
                   "The table to write: the inputs, then Y, Y_std, Y_lower and Y_upper (95%)",
                   true},
                  {"vtk", "FOLDER", "Also write each field at each point, for ParaView"},
                  {"force", "", "Replace these files"}},
      .examples = {"bifid predict model.h5 points.csv -o predictions.csv"},
      .schema = reading_schema,
      .run = run_predict,
  };
}

}  // namespace bifid
