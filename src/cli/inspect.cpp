#include <fmt/format.h>

#include <iostream>

#include "bifid/core/error.hpp"
#include "cli/commands.hpp"
#include "tables/names.hpp"
#include "tables/scan.hpp"
#include "tables/table_writer.hpp"

namespace bifid {
namespace {

/// The columns that are, or were meant to be, numbers.
Rows numeric_columns(const RawTable& table) {
  Rows columns = all_columns(table);
  std::erase_if(columns, [&](Index j) { return !table.columns[j].has_numbers; });
  return columns;
}

Tally incomplete_rows(const RawTable& table, const Rows& columns) {
  Tally rows;
  for (Index row = 0; row < table.values.rows(); ++row) {
    const auto is_missing = [&](Index j) { return std::isnan(table.values(row, j)); };
    if (std::any_of(columns.begin(), columns.end(), is_missing)) rows.add(table.place(row));
  }
  return rows;
}

std::string describe_column(const RawTable& table, Index j) {
  const Column& column = table.columns[j];
  if (!column.has_numbers) return column.fault.empty() ? "empty" : "text";
  if (!column.fault.empty()) return "unreadable";
  const auto values = table.values.col(j);
  std::string text =
      fmt::format("{:<13.6g} to {:<13.6g}", values.minCoeff<Eigen::PropagateNumbers>(),
                  values.maxCoeff<Eigen::PropagateNumbers>());
  if (!column.unit.empty()) text += " " + column.unit;
  if (is_row_counter(table, j)) text += " row counter";
  const Tally missing = incomplete_rows(table, {j});
  if (missing.count() > 0) {
    text += fmt::format(" {} missing ({})", missing.count(), missing.list(table.place_noun()));
  }
  return std::string(trim(text));
}

void print_description(const RawTable& table, const Names& notices) {
  fmt::print("format   {}\nrows     {}\ncolumns  {}\n\n", table.format, table.values.rows(),
             table.columns.size());
  constexpr std::size_t widest_name = 40;
  std::size_t width = 1;
  for (const Column& column : table.columns) {
    width = std::max(width, std::min(column.name.size(), widest_name));
  }
  for (const Index j : all_columns(table)) {
    fmt::print("{:<{}}  {}\n", table.columns[j].name, width, describe_column(table, j));
  }
  if (!notices.empty()) fmt::print("\n{}\n", join(notices, "\n"));
}

void print_clean_csv(const RawTable& table, const Rows& columns) {
  constexpr Index block_rows = 4096;
  Names names;
  Names texts;
  for (const Column& column : table.columns) {
    (column.has_numbers ? names : texts).push_back(column.name);
  }
  if (!texts.empty()) {
    print_notice(fmt::format("{}: left out the columns without numbers: {}", table.source,
                             list_names(texts)));
  }
  const Tally missing = incomplete_rows(table, columns);
  if (missing.count() > 0) {
    print_notice(fmt::format("{}: values are missing in {} ({})", table.source,
                             count_of(missing.count(), "row"), missing.list(table.place_noun())));
  }
  TableWriter writer(std::cout, names, "standard output");
  for (Index first = 0; first < table.values.rows(); first += block_rows) {
    const Index count = std::min(block_rows, table.values.rows() - first);
    writer.write(table.values(Eigen::seqN(first, count), columns));
  }
}

ExitStatus inspect_table(const Arguments& arguments, Executor& /*executor*/) {
  const Settings settings = load_settings(reading_schema(), {}, arguments.overrides);
  Names notices;
  const Notify keep = [&](const std::string& line) { notices.push_back(line); };
  const bool as_csv = arguments.has("csv");
  RawTable table =
      read_raw_table(arguments.operands[0], read_options(settings), as_csv ? print_notice : keep);
  const Rows columns = numeric_columns(table);
  mark_failures(table, columns, failure_numbers(settings));
  // The description shows the sound columns before a faulty one is refused.
  if (!as_csv) print_description(table, notices);
  require_numbers(table, columns.empty() ? all_columns(table) : columns);
  if (as_csv) {
    print_clean_csv(table, columns);
  } else {
    print_next({"bifid", "fit", "--high", arguments.operand(), "--outputs",
                table.columns[columns.empty() ? 0 : columns.back()].name, "-o", "model.h5"});
  }
  return exit_done;
}

}  // namespace

Command inspect_command() {
  return {.name = "inspect",
          .summary = "Show how a table is read: its format, columns, ranges and gaps",
          .usage = "TABLE [--csv]",
          .operands = {"TABLE"},
          .options = {{"csv", "", "print the columns of numbers as a clean CSV table"}},
          .examples = {"bifid inspect low.csv", "bifid inspect dakota_tabular.dat",
                       "bifid inspect runs.mat:X --csv > x.csv",
                       "bifid inspect runs.csv --data.failed=-999"},
          .schema = reading_schema,
          .run = inspect_table};
}

}  // namespace bifid
