#pragma once

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "core/record.hpp"

namespace bifid {

/// The most rows of a Gaussian model: a fit then takes minutes and some hundred megabytes.
inline constexpr Index most_gp_rows = 3000;

/// All of `count` rows in order, or a random choice of `most` of them.
Rows some_rows(Index most, Index count, Random random);
Dataset at_most(Index most, const Dataset& rows, Random random);
Dataset rows_of(const Dataset& rows, const Rows& chosen);
Dataset stacked(const Dataset& first, const Dataset& second);
Matrix with_column(const Matrix& values, const Vector& column);

/// Scaled values to multiples of 2^-32, far below the least noise of a fit. A change of units moves
/// their last bits, and an ill-conditioned search would carry that into the leading digits.
Matrix rounded(const Matrix& scaled);

Record save_rows(const Dataset& rows);
/// Throws InputError for no rows, or more than most_gp_rows.
Dataset load_rows(const Record& record);

}  // namespace bifid
