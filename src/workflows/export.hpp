#pragma once

#include "files/model_file.hpp"
#include "workflows/session.hpp"

namespace bifid {

/// Writes the model's predictions as NAME.onnx or NAME.c, and returns the number of outputs, nodes
/// included. Throws InputError for another ending.
Index export_model(const FittedModel& model, const Destination& destination);

}  // namespace bifid
