#include "methods/auto/screening.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/dataset.hpp"
#include "core/groups.hpp"
#include "core/scaling.hpp"
#include "data/related_rows.hpp"
#include "data/runs.hpp"
#include "gp/rows.hpp"
#include "methods/auto/constants.hpp"
#include "methods/outliers.hpp"

namespace bifid {
namespace {

/// The rows whose output is 0, if they are rare and the others have one sign and span decades.
Rows rare_zeros(const Vector& y) {
  constexpr double least_span = 300;
  constexpr Index fewest_others = 5;
  Rows zeros;
  Rows others;
  for (Index row = 0; row < y.size(); ++row) (y[row] == 0 ? zeros : others).push_back(row);
  if (std::ssize(others) < fewest_others || std::ssize(zeros) > std::max<Index>(1, y.size() / 20))
    return {};
  const Vector values = y(others);
  const bool spans_decades =
      (values.minCoeff() > 0 || values.maxCoeff() < 0) &&
      values.cwiseAbs().maxCoeff() > least_span * values.cwiseAbs().minCoeff();
  return spans_decades ? zeros : Rows{};
}

Rows unconfirmed_outliers(const Dataset& low, const Dataset& high) {
  Rows outliers = gross_outliers(low.y);
  if (outliers.empty()) return outliers;
  const Rows twins = match_rows(low.x, high.x);
  const Rows confirming = gross_outliers(high.y);
  std::erase_if(outliers,
                [&](Index row) { return std::ranges::count(confirming, twins[row]) > 0; });
  return outliers;
}

struct SortedRows {
  Rows kept;
  Rows places;  // [row of the table]
};

SortedRows sorted_rows(const Dataset& rows, const Rows& left_out) {
  const Matrix table = with_column(rows.x, rows.y).transpose();
  const auto precedes = [&](Index a, Index b) {
    return std::ranges::lexicographical_compare(table.col(a), table.col(b));
  };
  Rows order = single_groups(rows.size());
  const std::set<Index> unwanted(left_out.begin(), left_out.end());
  std::erase_if(order, [&](Index row) { return unwanted.contains(row); });
  std::stable_sort(order.begin(), order.end(), precedes);
  SortedRows sorted{{}, Rows(rows.size(), ScreenedRows::left_out_place)};
  for (const Index row : order) {
    if (sorted.kept.empty() || precedes(sorted.kept.back(), row)) sorted.kept.push_back(row);
    sorted.places[row] = std::ssize(sorted.kept) - 1;
  }
  return sorted;
}

/// A cheaper level keeps its values of an input that the high fidelity lacks, as its model needs
/// their range.
Matrix extent_of(const ScreenedRows& rows) {
  Matrix all(0, rows.high.x.cols());
  for (Index level = 0; level < std::ssize(rows.low); ++level) {
    const Matrix& own = rows.low[level].x;
    if (own.rows() == 0) continue;
    Matrix x = rows.completed(own, level);
    x(every, rows.lacks.back()) = own(every, rows.lacks.back());
    all = stacked(all, x);
  }
  all = stacked(all, rows.high.x);
  return all(distinct_rows(all), every);
}

/// Keeps most_gp_rows in `high`, and makes a level of the other groups. No group is on both sides,
/// so the rows that are kept can judge the model of the others.
void set_surplus_apart(ScreenedRows& rows) {
  const Random random(0);
  const std::vector<Rows> members = group_members(rows.groups);
  const bool has_room = std::ssize(rows.low) + 1 < most_levels;
  Rows judges;
  Rows surplus;
  Index judging_groups = 0;
  for (const Index group : random.fork("groups").permutation(std::ssize(members))) {
    const bool judges_too = !has_room || std::ssize(judges) < most_gp_rows ||
                            judging_groups < auto_constants.local_groups;
    Rows& side = judges_too ? judges : surplus;
    side.insert(side.end(), members[group].begin(), members[group].end());
    judging_groups += judges_too ? 1 : 0;
  }
  Rows kept;
  for (const Index k : some_rows(most_gp_rows, std::ssize(judges), random.fork("rows")))
    kept.push_back(judges[k]);
  std::ranges::sort(kept);
  std::ranges::sort(surplus);

  rows.unused_rows = std::ssize(judges) - std::ssize(kept);
  rows.has_surplus = !surplus.empty();
  if (rows.has_surplus) {
    rows.low.push_back(rows_of(rows.high, surplus));
    rows.lacks.push_back(rows.lacks.back());
  }
  Rows new_places(rows.high.size(), ScreenedRows::surplus_place);
  for (Index k = 0; k < std::ssize(kept); ++k) new_places[kept[k]] = k;
  for (Index& place : rows.places) {
    if (place >= 0) place = new_places[place];
  }
  rows.high = rows_of(rows.high, kept);
  rows.groups = groups_of(rows.groups, kept);
}

}  // namespace

ScreenedRows screen_rows(const Problem& problem) {
  const Dataset& high = problem.high;
  // Zeros that are common at a cheaper level are a plateau, which the one high zero lies on.
  const bool has_plateau = std::ranges::any_of(problem.low, [](const Dataset& low) {
    return rare_zeros(low.y).empty() && (low.y.array() == 0).count() > 1;
  });
  const Rows high_out = has_plateau ? Rows{} : rare_zeros(high.y);
  const bool keeps_zeros = (high.y.array() == 0).count() > std::ssize(high_out);

  ScreenedRows screened;
  constexpr char zero_reason[] = "the other values span decades, and are fitted in logarithms";
  for (const Dataset& low : problem.low) {
    const Index level = std::ssize(screened.low);
    Rows low_out = keeps_zeros ? Rows{} : rare_zeros(low.y);
    for (const Index row : low_out) screened.left_out.push_back({level, row, zero_reason});
    for (const Index row : unconfirmed_outliers(low, high)) {
      screened.left_out.push_back({level, row, "it is an outlier, far beyond all other runs"});
      low_out.push_back(row);
    }
    screened.low.push_back(rows_of(low, sorted_rows(low, low_out).kept));
  }
  for (const Index row : high_out)
    screened.left_out.push_back({std::ssize(problem.low), row, zero_reason});
  const auto [kept, places] = sorted_rows(high, high_out);
  screened.high = rows_of(high, kept);
  screened.groups =
      groups_of(problem.groups.empty() ? match_rows(high.x, high.x) : problem.groups, kept);
  screened.places = places;
  screened.lacks = problem.lacks;
  screened.lacks.resize(problem.low.size() + 1);
  for (Rows& columns : screened.lacks) std::ranges::sort(columns);
  screened.space = {extent_of(screened), problem.column_inputs.empty()
                                             ? single_groups(high.x.cols())
                                             : problem.column_inputs};
  if (screened.high.size() > most_gp_rows) set_surplus_apart(screened);
  return screened;
}

std::string ScreenedRows::name_of_level(Index level) const {
  if (has_surplus && level + 1 == std::ssize(low)) return "further high";
  return level_names(std::ssize(low) + 1)[level];
}

Matrix ScreenedRows::completed(Matrix x, Index level) const {
  for (const Rows& columns : {lacks[level], lacks.back()}) {
    for (const Index j : columns) {
      for (Index row = 0; row < x.rows(); ++row) x(row, j) = high.x(row % high.size(), j);
    }
  }
  return x;
}

bool output_varies(const Dataset& rows) {
  return rows.size() > 1 && OutputScaling::fit(rows.y).spread > 0;
}

Bounds plateaus_of(const Dataset& rows, const Rows& groups) {
  constexpr std::size_t fewest_points = 3;
  std::map<double, std::set<Index>> groups_at;
  for (Index row = 0; row < rows.size(); ++row) groups_at[rows.y[row]].insert(groups[row]);
  if (groups_at.size() < 2 + fewest_points) return {};
  // Counts and rounded values tie everywhere, so a plateau must stand out from the ties inside.
  std::size_t most_inside = 1;
  for (auto value = std::next(groups_at.begin()); value != std::prev(groups_at.end()); ++value)
    most_inside = std::max(most_inside, value->second.size());
  Bounds bounds;
  const std::size_t needed = fewest_points * most_inside;
  if (groups_at.begin()->second.size() >= needed) bounds.lower = groups_at.begin()->first;
  if (groups_at.rbegin()->second.size() >= needed) bounds.upper = groups_at.rbegin()->first;
  return bounds;
}

}  // namespace bifid
