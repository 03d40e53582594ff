#include "workflows/export.hpp"

#include <fmt/format.h>

#include "cli/commands.hpp"

namespace bifid {
namespace {

ExitStatus run_export(const Arguments& arguments, Executor& /*executor*/) {
  const FittedModel model = read_model(arguments.operand());
  const Index outputs = export_model(model, arguments.destination());
  fmt::print("{}: {} from the inputs {}\n", arguments.value("output"), count_of(outputs, "output"),
             join(model.data.inputs.names));
  print_notice("an exported model gives no intervals, and no warning beyond its training runs");
  print_next({"bifid", "predict", arguments.operand(), "points.csv", "-o", "to-compare.csv"});
  return exit_done;
}

}  // namespace

Command export_command() {
  return {.name = "export",
          .summary = "Write a model's predictions as an ONNX graph or as one C file",
          .usage = "MODEL.h5 -o NAME.onnx|NAME.c",
          .operands = {"MODEL.h5"},
          .options = {{"output,o", "FILE", "The file to write; its ending picks the format", true},
                      {"force", "", "Replace the file"}},
          .examples = {"bifid export model.h5 -o model.onnx", "bifid export model.h5 -o model.c"},
          .run = run_export};
}

}  // namespace bifid
