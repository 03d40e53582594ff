#include "tables/pools.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bifid/core/error.hpp"
#include "core/groups.hpp"
#include "tables/field_runs.hpp"
#include "tables/input_choice.hpp"
#include "tables/input_kinds.hpp"
#include "tables/measures.hpp"
#include "tables/names.hpp"
#include "tables/result_columns.hpp"
#include "tables/scan.hpp"

namespace bifid {
namespace {

Names choose_outputs(const Settings& settings, const FidelityTable& high) {
  const Names patterns = column_list(settings, "data.outputs");
  if (!patterns.empty()) return expand_patterns(patterns, high.table);
  if (!high.separate_outputs.empty() || !high.fields.empty()) return high.separate_outputs;
  throw InputError(fmt::format("name the outputs with --outputs or data.outputs; {} has {}",
                               high.table.source, list_names(high.table.names())));
}

/// What the outputs are called in the table of a cheaper level.
Names choose_low_outputs(const Settings& settings, const std::string& level, const RawTable& low,
                         const Names& outputs) {
  const std::string key = "data." + level + "_outputs";
  const Names patterns = column_list(settings, key);
  if (patterns.empty()) return outputs;
  Names names = expand_patterns(patterns, low);
  if (names.size() == outputs.size()) return names;
  throw InputError(fmt::format("{} must give one column for each of {}, but gives {}", key,
                               list_names(outputs), list_names(names)));
}

/// Columns without names match by position, which is safe only between tables of one shape.
void require_comparable(const RawTable& low, const RawTable& high, const Notify& notify) {
  if (low.is_named || high.is_named) return;
  if (low.columns.size() != high.columns.size()) {
    throw InputError(fmt::format(
        "{} has {} and {} has {}, with no names to match them by; add headers, or if arrays hold "
        "one simulation per column, set data.transposed",
        low.source, count_of(std::ssize(low.columns), "column"), high.source, high.columns.size()));
  }
  if (low.is_array && low.values.cols() > low.values.rows()) {
    notify(low.source +
           " is read as one simulation per row; if that is wrong, set data.transposed");
  }
}

/// The unit of one quantity, whose column each table has at `columns`, or lacks where that is -1.
std::string shared_unit(const std::vector<FidelityTable>& tables, const Rows& columns) {
  std::vector<StatedUnit> units;
  std::string name;
  for (std::size_t level = 0; level < tables.size(); ++level) {
    if (columns[level] < 0) continue;
    const RawTable& table = tables[level].table;
    name = table.columns[columns[level]].name;
    units.push_back({table.columns[columns[level]].unit, table.source});
  }
  return agreed_unit(name, units);
}

/// [output][level]. Throws InputError for a column that is an input too.
std::vector<Rows> locate_outputs(const std::vector<FidelityTable>& tables,
                                 const std::vector<Names>& outputs, const InputColumns& inputs) {
  std::vector<Rows> located(outputs.back().size());
  for (std::size_t level = 0; level < tables.size(); ++level) {
    const RawTable& table = tables[level].table;
    const Rows columns =
        ColumnFinder(table, concatenated(inputs.names, outputs[level])).require(outputs[level]);
    for (std::size_t k = 0; k < columns.size(); ++k) located[k].push_back(columns[k]);
    for (const Rows& input : inputs.columns) {
      if (std::ranges::count(columns, input[level]) == 0) continue;
      throw InputError(fmt::format("\"{}\" is both an input and an output; choose one",
                                   table.columns[input[level]].name));
    }
  }
  return located;
}

Rows at_level(const std::vector<Rows>& columns, std::size_t level) {
  Rows own;
  for (const Rows& by_level : columns) own.push_back(by_level[level]);
  return own;
}

void report_failures(const RawTable& table, const Rows& outputs, const Rows& rows,
                     const Notify& notify) {
  std::map<std::pair<Index, std::string>, Names> outputs_by_failures;
  for (const Index j : outputs) {
    Tally failed;
    for (const Index row : rows) {
      if (std::isnan(table.values(row, j))) failed.add(table.place(row));
    }
    if (failed.count() == std::ssize(rows)) {
      throw InputError(fmt::format("{}: no row has both its inputs and a value of \"{}\"",
                                   table.source, table.columns[j].name));
    }
    if (failed.count() == 0) continue;
    outputs_by_failures[{failed.count(), failed.list(table.place_noun())}].push_back(
        table.columns[j].name);
  }
  for (const auto& [failures, names] : outputs_by_failures) {
    notify(fmt::format("{}: left out {} for {} ({})", table.source,
                       count_of(failures.first, "failed row"), list_names(names), failures.second));
  }
}

/// Leaves out the rows that lack an input or every output, from the table's fields too.
Level take_level(const std::string& name, FidelityTable& read, Rows inputs, const Rows& outputs,
                 const std::vector<double>& markers, const Notify& notify) {
  RawTable& table = read.table;
  require_numbers(table, outputs);
  mark_failures(table, outputs, markers);
  Level level{name};
  for (Index j = 0; j < std::ssize(inputs); ++j) {
    if (inputs[j] >= 0) continue;
    level.lacks.push_back(j);
    inputs[j] = table.values.cols();
    table.values.conservativeResizeLike(Matrix::Zero(table.values.rows(), inputs[j] + 1));
  }
  const auto finite_among = [&](const Rows& columns) {
    Eigen::ArrayXi counts = Eigen::ArrayXi::Zero(table.values.rows());
    for (const Index j : columns) counts += table.values.col(j).array().isFinite().cast<int>();
    return counts;
  };
  const Eigen::ArrayXi known_inputs = finite_among(inputs);
  Eigen::ArrayXi known_outputs = finite_among(outputs);
  Rows rows;
  Tally incomplete;
  for (Index row = 0; row < table.values.rows(); ++row) {
    if (known_inputs[row] < std::ssize(inputs)) {
      incomplete.add(table.place(row));
    } else {
      rows.push_back(row);
    }
  }
  if (incomplete.count() > 0) {
    notify(fmt::format("{}: left out {} with a missing input ({})", table.source,
                       count_of(incomplete.count(), "row"), incomplete.list(table.place_noun())));
  }
  report_failures(table, outputs, rows, notify);
  for (FieldColumns& field : read.fields) {
    settle_gaps(field, table, rows, markers, notify);
    known_outputs += field.values.col(field.kept_nodes[0]).array().isFinite().cast<int>();
  }
  Rows failed_rows = rows;
  std::erase_if(failed_rows, [&](Index row) { return known_outputs[row] > 0; });
  level.failed = table.values(failed_rows, inputs);
  std::erase_if(rows, [&](Index row) { return known_outputs[row] == 0; });
  level.y = table.values(rows, outputs);
  level.origin = {table.source, table.place_noun(), rows};
  for (Index& row : level.origin.places) row = table.place(row);
  if (!read.groups.empty()) level.groups = groups_of(read.groups, rows);
  level.x = cells_at(std::move(table.values), rows, inputs);
  for (FieldColumns& field : read.fields)
    field.values = cells_at(std::move(field.values), rows, field.kept_nodes);
  return level;
}

/// The names of the levels that have a table, cheapest first.
Names given_levels(const Settings& settings) {
  if (settings.text("data.high").empty())
    throw InputError("there is no high-fidelity table; name it with --high or data.high");
  const Names all = level_names(most_levels);
  Index count = 1;
  while (count < most_levels && !settings.text("data." + all[count - 1]).empty()) ++count;
  for (Index level = count - 1; level < most_levels - 1; ++level) {
    for (const char* suffix : {"", "_y", "_rows", "_outputs"}) {
      const std::string key = "data." + all[level] + suffix;
      if (settings.text(key).empty()) continue;
      throw InputError(fmt::format("{} is set, but there is no table data.{}; name it with --low",
                                   key, all[count - 1]));
    }
  }
  return level_names(count);
}

void settle_groups(FidelityTable& high, const std::string& groups) {
  if (!high.group_column.empty() || groups.empty()) return;
  if (groups != "none") {
    throw InputError(fmt::format("data.groups (--groups): {} has no column \"{}\"{}",
                                 high.table.source, groups,
                                 did_you_mean(groups, high.table.names())));
  }
  high.groups = single_groups(high.table.values.rows());
}

void warn_of_swapped_tables(const data::Runs& runs, const Notify& notify) {
  const Level& high = runs.high();
  if (runs.cheaper().empty()) return;
  const Level& low = *std::ranges::max_element(runs.cheaper(), {}, &Level::size);
  if (high.size() <= low.size()) return;
  notify(fmt::format(
      "warning: the high-fidelity table has {} rows, and the low-fidelity one only {}. Are they "
      "swapped? --high takes the few accurate runs, and --low the many cheap ones",
      high.size(), low.size()));
}

}  // namespace

Schema table_schema() {
  Schema schema{{
      {"data.low", "", rules::path(),
       "the cheapest table: FILE, or FILE:PART for a sheet, an array or lines. data.low2 to "
       "data.low7 follow it, each with the keys _y, _rows and _outputs of its own"},
      {"data.high", "", rules::path(), "the high-fidelity table"},
      {"data.inputs", "", rules::text(),
       "names or patterns of the inputs; by default every other column of numbers but row "
       "counters"},
      {"data.outputs", "", rules::text(), "names or patterns of the outputs, such as cp_*"},
      {"data.categorical", "", rules::text(), "the inputs whose numbers are codes, not quantities"},
      {"data.whole", "", rules::text(),
       "the inputs that take whole numbers only, or none; by default those that look like counts"},
      {"data.groups", "", rules::text(),
       "the column of data.high whose equal values mark the rows of one run; none to detect no "
       "runs"},
      {"data.low_y", "", rules::path(), "the low-fidelity outputs, where data.low has only inputs"},
      {"data.high_y", "", rules::path(), "the same for data.high"},
      {"data.columns", "", rules::text(), "names for columns that have none, those of *_y last"},
      {"data.low_rows", "", rules::text(), "COLUMN=VALUE: use only these rows of data.low"},
      {"data.high_rows", "", rules::text(), "the same for data.high"},
      {"data.low_outputs", "", rules::text(),
       "what data.low calls the outputs, in their order, where the names differ"},
  }};
  for (const std::string& key : low_table_keys()) {
    if (key == "data.low") continue;
    schema += {{{key, "", rules::path(), ""},
                {key + "_y", "", rules::path(), ""},
                {key + "_rows", "", rules::text(), ""},
                {key + "_outputs", "", rules::text(), ""}}};
  }
  return schema += reading_schema();
}

Names low_table_keys() {
  Names keys = level_names(most_levels);
  keys.pop_back();
  for (std::string& key : keys) key.insert(0, "data.");
  return keys;
}

data::Runs load_runs(const Settings& settings, const Notify& notify) {
  const Names levels = given_levels(settings);
  std::vector<FidelityTable> tables;
  for (const std::string& level : levels)
    tables.push_back(read_fidelity_table(settings, level, notify));
  settle_groups(tables.back(), settings.text("data.groups"));
  for (std::size_t level = 0; level + 1 < tables.size(); ++level)
    require_comparable(tables[level].table, tables.back().table, notify);

  data::Runs runs;
  runs.outputs = choose_outputs(settings, tables.back());
  std::vector<Names> outputs(tables.size(), runs.outputs);
  Names all_outputs = runs.outputs;
  for (std::size_t level = 0; level + 1 < tables.size(); ++level) {
    outputs[level] = choose_low_outputs(settings, levels[level], tables[level].table, runs.outputs);
    if (outputs[level] != runs.outputs) all_outputs = concatenated(all_outputs, outputs[level]);
  }
  const InputColumns inputs = choose_inputs(settings, tables, all_outputs, notify);
  const std::vector<Rows> output_columns = locate_outputs(tables, outputs, inputs);
  runs.inputs = encode_inputs(settings, inputs, tables);
  for (Index j = 0; j < runs.inputs.size(); ++j) {
    const bool has_labels = runs.inputs.kind(j) == InputKind::categorical;
    runs.inputs.units.push_back(has_labels ? "" : shared_unit(tables, inputs.columns[j]));
  }
  for (const Rows& columns : output_columns)
    runs.output_units.push_back(shared_unit(tables, columns));

  for (std::size_t level = 0; level < tables.size(); ++level) {
    runs.levels.push_back(take_level(levels[level], tables[level], at_level(inputs.columns, level),
                                     at_level(output_columns, level), failure_numbers(settings),
                                     notify));
  }
  settle_inputs(runs, settings, notify);
  warn_of_swapped_tables(runs, notify);
  runs.fields = gather_fields(settings, tables, runs, notify);
  if (settings.text("data.inputs").empty())
    warn_of_results_among_inputs(runs.inputs.names, runs.levels.front().x, runs.high().x, notify);
  return runs;
}

Rows choose_names(const Settings& settings, const std::string& key, const Names& names,
                  const std::string& source) {
  const Names patterns = column_list(settings, key);
  return patterns.empty() ? single_groups(std::ssize(names))
                          : pick_names(patterns, names, key + ": " + source);
}

}  // namespace bifid
