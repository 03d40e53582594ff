#include "workflows/predict.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "tables/points.hpp"
#include "tables/table_writer.hpp"
#include "workflows/point_check.hpp"

namespace bifid {
namespace {

constexpr std::array<std::string_view, 3> band_suffixes{"_std", "_lower", "_upper"};

/// The user's own names that could be taken for those of a band.
std::set<std::string> names_like_bands(const data::Runs& runs) {
  std::set<std::string> found;
  const auto search = [&](const Names& names) {
    for (const std::string& name : names) {
      const auto is_within = [&](std::string_view suffix) {
        return name.find(suffix) != std::string::npos;
      };
      if (std::ranges::any_of(band_suffixes, is_within)) found.insert(name);
    }
  };
  search(runs.inputs.names);
  search(runs.outputs);
  for (const Field& field : runs.fields) search(field.nodes);
  return found;
}

Names columns_after(const FittedModel& model, Names columns) {
  const std::set<std::string> taken = names_like_bands(model.data);
  const auto add = [&](const std::string& output, bool has_interval) {
    columns.push_back(output);
    for (const std::string_view suffix : band_suffixes) {
      if (!has_interval) break;
      std::string& column = columns.emplace_back(output).append(suffix);
      // The user's own columns keep their names.
      while (taken.contains(column)) column += '_';
    }
  };
  if (!model.outputs.empty()) {
    const Bands probe = model.surrogate->predict(model.data.high().x.topRows(1));
    for (std::size_t k = 0; k < model.outputs.size(); ++k)
      add(model.data.outputs[k], probe.has_interval[k]);
  }
  for (const Field& field : model.data.fields) {
    columns.reserve(columns.size() + (1 + band_suffixes.size()) * field.nodes.size());
    for (const std::string& node : field.nodes) add(node, true);
  }
  return columns;
}

Matrix prediction_rows(const FittedModel& model, const Matrix& points, const Rows& inputs,
                       Index columns) {
  Matrix rows(points.rows(), columns);
  Index next = std::ssize(inputs);
  rows.leftCols(next) = points(every, inputs);
  const auto add = [&](const Bands& bands) {
    for (Index k = 0; k < bands.mean.cols(); ++k) {
      rows.col(next++) = bands.mean.col(k);
      if (!bands.has_interval[k]) continue;
      for (const Matrix* part : {&bands.deviation, &bands.lower, &bands.upper})
        rows.col(next++) = part->col(k);
    }
  };
  if (!model.outputs.empty()) add(model.surrogate->predict(points));
  for (const FittedField& field : model.fields) add(field.surrogate->predict(points));
  return rows;
}

}  // namespace

Names prediction_columns(const FittedModel& model) {
  return columns_after(model, select_inputs(model.data.inputs, needed_inputs(model.data)).names);
}

Index predict_blocks(const FittedModel& model, const std::filesystem::path& points,
                     const ReadOptions& reading, const Notify& notify, Index columns,
                     const std::function<void(const Matrix& points, const Matrix& rows)>& take) {
  constexpr Index most_rows = 2048;
  constexpr Index most_values = 1 << 20;
  const Rows needed = needed_inputs(model.data);
  const Index step = std::clamp<Index>(most_values / columns, 1, most_rows);
  PointCheck check(model);
  Index count = 0;
  scan_points(points, model.data, notify, reading, [&](const Matrix& block) {
    for (Index first = 0; first < block.rows(); first += step) {
      const Matrix some = block.middleRows(first, std::min(step, block.rows() - first));
      take(some, prediction_rows(model, some, needed, columns));
    }
    check.add(block);
    count += block.rows();
  });
  for (const std::string& warning : check.warnings()) notify("warning: " + warning);
  return count;
}

Index predict_table(const FittedModel& model, const std::filesystem::path& points,
                    const ReadOptions& reading, const std::filesystem::path& output,
                    const Notify& notify, const std::function<void(const Matrix&)>& on_points) {
  const Names columns = prediction_columns(model);
  Index count = 0;
  write_table(output, columns, [&](TableWriter& table) {
    table.label(select_inputs(model.data.inputs, needed_inputs(model.data)));
    count = predict_blocks(model, points, reading, notify, std::ssize(columns),
                           [&](const Matrix& some, const Matrix& rows) {
                             table.write(rows);
                             if (on_points) on_points(some);
                           });
  });
  return count;
}

}  // namespace bifid
