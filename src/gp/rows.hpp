#pragma once

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "core/record.hpp"

namespace bifid {

/// The most rows of a Gaussian model: a fit then takes minutes and some hundred megabytes.
inline constexpr Index most_gp_rows = 3000;

/// All rows, or a random choice of `most` of them.
Dataset at_most(Index most, const Dataset& rows, Random random);
Dataset stacked(const Dataset& first, const Dataset& second);

Record save_rows(const Dataset& rows);
/// Throws InputError for no rows, or more than most_gp_rows.
Dataset load_rows(const Record& record);

}  // namespace bifid
