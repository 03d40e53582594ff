#include "workflows/sample.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "bifid/core/error.hpp"
#include "core/files.hpp"
#include "core/stop.hpp"
#include "data/related_rows.hpp"
#include "tables/field_runs.hpp"
#include "tables/points.hpp"
#include "tables/scan.hpp"
#include "tables/table_writer.hpp"
#include "workflows/campaign.hpp"
#include "workflows/study/experiment.hpp"

namespace bifid {
namespace {

/// The inputs that a level has, and their places among all.
std::pair<Inputs, Rows> inputs_without(const Inputs& all, const Rows& lacks) {
  const Rows places = other_columns(lacks, all.size());
  return {select_inputs(all, places), places};
}

void check_given_points(const Matrix& points, const Inputs& inputs) {
  for (Index j = 0; j < inputs.size(); ++j) {
    const auto labels = static_cast<double>(inputs.labels(j).size());
    for (Index row = 0; inputs.kind(j) != InputKind::real && row < points.rows(); ++row) {
      const double value = points(row, j);
      if (value == std::floor(value) && (labels == 0 || (value >= 0 && value < labels))) continue;
      throw InputError(
          fmt::format("point {} has {} = {}, but that input is {}", row + 1, inputs.names[j], value,
                      labels == 0 ? "a whole number"
                                  : "the place, from 0, of one of " + join(inputs.labels(j))));
    }
  }
}

Matrix given_points(const Simulator& simulator, const Settings& settings,
                    const SampleRequest& request) {
  const Inputs all = law_in_force(simulator, settings).inputs();
  const auto [inputs, places] = inputs_without(all, simulator.lacks(request.level));
  const Matrix given = request.points(inputs);
  check_given_points(given, inputs);
  Matrix points = Matrix::Zero(given.rows(), all.size());
  points(every, places) = given;
  return points;
}

Campaign requested_campaign(const Simulator& simulator, const Settings& settings,
                            const SampleRequest& request) {
  const Names levels = simulator.levels();
  if (!contains(levels, request.level)) {
    const bool could_be =
        simulator.is_external() && contains(level_names(most_levels), request.level);
    throw InputError(
        fmt::format("the fidelity is \"{}\", but must be {}{}", request.level, join(levels, " or "),
                    could_be ? fmt::format(", as command.{} is not set", request.level) : ""));
  }
  if (request.points) {
    return campaign_at(simulator, settings, request.level,
                       given_points(simulator, settings, request));
  }
  Index fewest = request.count;
  for (const std::string& level : levels) {
    const Index declared = settings.integer("sample." + level);
    if (level != request.level && declared > 0) fewest = std::min(fewest, declared);
  }
  return designed_campaign(simulator, settings, request.level, request.count, fewest);
}

std::filesystem::path coordinates_path(std::filesystem::path table, const std::string& infix) {
  return table.replace_extension(infix + ".coordinates.csv");
}

/// Without force, a table is only replaced by one that has every run of its journal.
void claim_table(const Destination& table, const Campaign& campaign, Journal& journal) {
  if (table.force) return journal.clear();
  bool continues = !journal.empty();
  journal.replay([&](const Outcome& run) { continues = continues && campaign.row_of(run.key); });
  if (continues) return;
  table.check_new();
  if (!campaign.fields.empty()) Destination{coordinates_path(table.path, "")}.check_new();
}

/// Only the high fidelity's nodes have names, so those of another level are numbered.
Names node_columns(const Field& field, std::size_t level) {
  return level + 1 == field.levels.size()
             ? field.nodes
             : numbered_nodes(field.name, field.levels[level]->values.cols());
}

}  // namespace

Settings simulator_settings(Schema schema, const std::string& source, const Overrides& overrides) {
  const Names known = simulator_names();
  if (contains(known, source)) {
    return load_settings(std::move(schema), {}, overrides).set("data.model", source);
  }
  if (!source.empty() && !std::filesystem::exists(source)) {
    throw InputError(fmt::format("\"{}\" is neither an experiment file nor one of the models {}{}",
                                 source, join(known), did_you_mean(source, known)));
  }
  return load_settings(std::move(schema), source, overrides);
}

Settings sample_settings(const std::string& source, const Overrides& overrides) {
  // The keys of a study are accepted too, so that one file serves both.
  return simulator_settings(experiment_schema(), source, overrides);
}

Matrix read_points(const std::string& file, const Inputs& inputs, const Settings& settings) {
  const Notify silent = [](const std::string&) {};
  Matrix points = read_points(file, inputs, silent, read_options(settings));
  if (points.rows() == 0) throw InputError(fmt::format("{} has no rows", file));
  for (Index row = 0; row < points.rows(); ++row) {
    for (Index input = 0; input < points.cols(); ++input) {
      if (std::isfinite(points(row, input))) continue;
      throw InputError(fmt::format(
          "{}, data row {}, column \"{}\": the value is missing; fill it in or remove the row",
          file, row + 1, inputs.names[input]));
    }
  }
  return points;
}

Names write_level(const std::filesystem::path& path, const data::Runs& runs, std::size_t level) {
  const Level& rows = runs.levels[level];
  const auto [inputs, places] = inputs_without(runs.inputs, rows.lacks);
  Table table{inputs.names, rows.x(every, places)};
  const auto add_columns = [&](const Names& names, const Matrix& values) {
    table.names.insert(table.names.end(), names.begin(), names.end());
    table.values.conservativeResize(Eigen::NoChange, std::ssize(table.names));
    table.values.rightCols(values.cols()) = values;
  };
  add_columns(runs.outputs, rows.y);
  Names files;
  const Matrix* first_mesh = nullptr;
  for (const Field& field : runs.fields) {
    add_columns(node_columns(field, level), field.levels[level]->values);
    const Matrix& mesh = field.levels[level]->coordinates;
    const bool is_written = first_mesh != nullptr && first_mesh->rows() == mesh.rows() &&
                            first_mesh->cols() == mesh.cols() && *first_mesh == mesh;
    if (mesh.size() == 0 || field.axes.empty() || is_written) continue;
    files.push_back(coordinates_path(path, files.empty() ? "" : "." + field.name));
    write_table(files.back(), {field.axes, mesh});
    if (first_mesh == nullptr) first_mesh = &mesh;
  }
  write_table(path, table, inputs);
  return files;
}

SampledRuns sample_simulator(const Settings& settings, const SampleRequest& request,
                             const Destination& table, const Session& session) {
  const std::unique_ptr<Simulator> simulator = make_simulator(settings, table.path);
  std::vector<Campaign> campaigns{requested_campaign(*simulator, settings, request)};
  Campaign& campaign = campaigns.front();
  std::optional<Journal> journal;
  if (!table.path.empty()) {
    check_writable(table.path);
    claim_table(table, campaign, journal.emplace(table.journal(), session.notify));
  } else if (simulator->is_external()) {
    throw InputError("this simulator runs in folders beside its table; give the table a path");
  }
  session.executor.configure(settings);
  if (!run_campaigns(campaigns, settings, table.path, session, journal ? &*journal : nullptr)) {
    throw Stopped{};
  }
  SampledRuns sampled{runs_of(*simulator, settings, campaigns), campaign.failure_lines()};
  if (!journal) return sampled;
  sampled.coordinate_files = write_level(table.path, sampled.runs, 0);
  // A user's runs may have cost days, so their journal stays, and a later job can add to them.
  if (!simulator->is_external() && sampled.failures.empty()) journal->remove();
  return sampled;
}

}  // namespace bifid
