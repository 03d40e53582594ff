#pragma once

#include <vector>

#include "core/bounds.hpp"
#include "methods/auto/candidates.hpp"
#include "methods/method.hpp"

namespace bifid {

/// The rows that `auto` trains on. They are sorted, so that their order in the tables does not
/// matter, and a row that repeats another exactly counts once.
struct ScreenedRows {
  std::vector<Dataset> low;  // as in Problem
  Dataset high;
  Rows groups;  // of `high`
  /// For each row of Problem::high, its place in `high`, or one of these two.
  Rows places;
  static constexpr Index left_out_place = -1;
  static constexpr Index surplus_place = -2;
  /// Whether the last of `low` is no cheaper level, but the high-fidelity rows that a Gaussian
  /// process has no room for. Their model is then one more that the others can build on.
  bool has_surplus = false;
  /// High-fidelity rows that are in neither `high` nor the surplus.
  Index unused_rows = 0;
  std::vector<LeftOutRow> left_out;
  /// For each of `low` and then `high`, the columns that it lacks, ascending.
  std::vector<Rows> lacks;
  /// The points of all levels, each once.
  InputSpace space;

  /// Of a level of `low`, for the user.
  [[nodiscard]] std::string name_of_level(Index level) const;

  /// Rows of a cheaper level as points of the high fidelity. A column that the high fidelity lacks
  /// takes its one value. One that only the level lacks takes the high fidelity's values in turn.
  [[nodiscard]] Matrix completed(Matrix x, Index level) const;
};

/// Leaves out two kinds of rows, which would each spoil the whole fit:
/// - Gross outliers of a cheaper level, unless a high-fidelity run there is one too. The
///   high-fidelity rows still judge the result, so this cannot flatter it.
/// - A rare zero among values that span decades, which would rule out their logarithm.
ScreenedRows screen_rows(const Problem& problem);

bool output_varies(const Dataset& rows);

/// The least or the greatest value, where several points share it exactly, as a strain that is zero
/// below yield or a saturated flow do.
Bounds plateaus_of(const Dataset& rows, const Rows& groups);

}  // namespace bifid
