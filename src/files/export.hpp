#pragma once

#include <string>
#include <vector>

#include "core/formula.hpp"
#include "data/inputs.hpp"

namespace bifid {

/// A model's predictions as other programs take them. docs/export.md describes both formats.
struct ExportedModel {
  Inputs inputs;
  Names outputs;  // the scalar ones, and then the nodes of each field
  /// Of the one input of the formulas. Side by side they are the outputs. No one reads another.
  std::vector<Formula> results;
};

/// The bytes of an ONNX file. Throws InputError past the format's limit of 2 GB.
std::string onnx_bytes(const ExportedModel& model);

/// One C99 file.
std::string c_source(const ExportedModel& model);

}  // namespace bifid
