#pragma once

#include <string>
#include <vector>

#include "core/settings.hpp"
#include "ensemble/draw.hpp"
#include "ensemble/sweep.hpp"
#include "methods/method.hpp"

namespace bifid {

/// One way of fitting. With the pools, a member and an output it decides a fit completely.
struct Recipe {
  Study study = Study::initialization;
  const Method* method = nullptr;
  std::string architecture;
  Settings settings;  // scoped to the architecture and the method
  RowCounts rows;
  std::size_t source = 0;  // of the pools
  Index members = 0;

  /// A method that depends on the data alone is fitted once for all members that share a draw.
  [[nodiscard]] Index distinct_members() const;
  [[nodiscard]] ProblemSize size(const DataShape& shape) const;
  [[nodiscard]] MemberStreams streams(Index member) const;
  /// All that its fits depend on, the data aside.
  [[nodiscard]] SettingValues values() const;
};

/// A line of the summary: one method in one study of one case.
struct Series {
  std::size_t case_index = 0;
  std::string group;  // the architecture, or "baseline"
  /// Series that would compute the same share a recipe, as the baselines of a sweep over widths do.
  std::size_t recipe = 0;
  /// Such as "replication/fnn/bfwl", after the label of the case where it has one.
  std::string name;
};

/// Everything that an experiment will fit.
struct Plan {
  std::vector<Case> cases;
  std::vector<DataShape> shapes;  // by source
  std::vector<Recipe> recipes;
  std::vector<Series> series;

  [[nodiscard]] const Recipe& recipe_of(const Series& line) const { return recipes[line.recipe]; }
  [[nodiscard]] Index outputs(const Recipe& recipe) const;
  /// The series of one study of one case; none where that study is skipped.
  [[nodiscard]] std::vector<Series> series_of(std::size_t case_index, Study study) const;
  /// The largest counts among these series.
  [[nodiscard]] RowCounts most_rows(const std::vector<Series>& among) const;
};

/// Checks all that can be checked before training. Throws InputError.
Plan make_plan(std::vector<Case> cases, std::vector<DataShape> shapes);

/// The most rows that any method of the case draws, where none of its counts is "auto".
RowCounts rows_needed(const Case& one);

/// Lines that tell the user how the rows are drawn.
Names describe_draws(const Plan& plan);

}  // namespace bifid
