#include "workflows/export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "bifid/core/error.hpp"
#include "core/files.hpp"
#include "data/amplitudes.hpp"
#include "files/export.hpp"
#include "tables/points.hpp"

namespace bifid {
namespace {

/// What a user passes for each label: the label itself where all are numbers, and else its place.
Vector values_of_labels(const Names& labels, const Vector& places) {
  Vector values(places.size());
  for (Index k = 0; k < values.size(); ++k)
    values[k] = parse_number(labels[k]).value_or(not_a_number);
  return values.hasNaN() ? places : values;
}

/// The point as surrogates take it, and a number that is 0, or NaN where they cannot take it.
std::pair<Formula, Formula> checked_point(const data::Runs& runs) {
  const Formula x = Formula::input(runs.inputs.size());
  std::vector<Formula> columns;
  std::vector<Formula> doubts;
  for (Index j = 0; j < x.width(); ++j) {
    const Names& labels = runs.inputs.labels(j);
    if (std::ranges::count(runs.high().lacks, j) > 0) {
      columns.push_back(
          x.column(needed_inputs(runs).front()).filled_with(runs.high().x.col(j).head(1)));
    } else if (labels.empty()) {
      columns.push_back(x.column(j));
      doubts.push_back(columns.back() - columns.back());
    } else {
      const auto last = static_cast<double>(labels.size() - 1);
      const Vector places = Vector::LinSpaced(std::ssize(labels), 0, last);
      const Formula matches = x.column(j).equals(values_of_labels(labels, places));
      columns.push_back(matches.times(places));
      doubts.push_back((x.column(j) - x.column(j)) / matches.sum());
    }
  }
  return {Formula::joined(columns), Formula::joined(doubts).sum()};
}

ExportedModel exported(const FittedModel& model) {
  const auto [x, doubt] = checked_point(model.data);
  ExportedModel result{model.data.inputs, model.data.outputs, {}};
  for (Index k = 0; k < std::ssize(model.outputs); ++k)
    result.results.push_back(model.surrogate->output(k)->formula(x) + doubt);
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    result.results.push_back(field_formula(*model.fields[f].surrogate, x, doubt));
    const Names& nodes = model.data.fields[f].nodes;
    result.outputs.insert(result.outputs.end(), nodes.begin(), nodes.end());
  }
  return result;
}

}  // namespace

Index export_model(const FittedModel& model, const Destination& destination) {
  const std::string ending = lower_case(destination.path.extension().string());
  if (ending != ".onnx" && ending != ".c") {
    throw InputError(fmt::format("{} names no format; end it in .onnx for ONNX, or in .c for C99",
                                 destination.path.string()));
  }
  destination.check_new();
  const ExportedModel parts = exported(model);
  const std::string bytes = ending == ".c" ? c_source(parts) : onnx_bytes(parts);
  publish(destination.path, [&](const std::filesystem::path& draft) {
    std::ofstream file(draft, std::ios::binary);
    file << bytes;
    file.close();
    if (!file) throw_system_error("write", destination.path);
  });
  return std::ssize(parts.outputs);
}

}  // namespace bifid
