#pragma once

#include <filesystem>

#include "core/notice.hpp"
#include "tables/raw_table.hpp"
#include "workflows/model.hpp"

namespace bifid {

/// The inputs that the high fidelity has, and then each output and node, with its deviation and
/// interval where it has them.
Names prediction_columns(const FittedModel& model);

/// Predicts the table `points` block by block, so it may be of any length, and gives `take` rows of
/// those columns. Warns of points that rest on no run, and returns the number of rows.
Index predict_blocks(const FittedModel& model, const std::filesystem::path& points,
                     const ReadOptions& reading, const Notify& notify, Index columns,
                     const std::function<void(const Matrix& points, const Matrix& rows)>& take);

/// The same into a table. `on_points` sees each block.
Index predict_table(const FittedModel& model, const std::filesystem::path& points,
                    const ReadOptions& reading, const std::filesystem::path& output,
                    const Notify& notify, const std::function<void(const Matrix&)>& on_points = {});

}  // namespace bifid
