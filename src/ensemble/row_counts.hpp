#pragma once

#include <vector>

#include "core/settings.hpp"
#include "ensemble/draw.hpp"
#include "methods/method.hpp"

namespace bifid {

/// Where "auto" stops on large tables: a study fits hundreds of Gaussian processes, each of which
/// costs the cube of its rows.
inline constexpr RowCounts most_automatic_rows{.low = 2000, .high = 200, .validation = 50};

/// A method, with the settings as it sees them.
struct Entrant {
  const Method* method;
  Settings settings;
};

/// The rows of each method of a case, with each "auto" resolved. All share the validation rows.
/// Throws InputError where the pools are too small.
std::vector<RowCounts> resolve_row_counts(const std::vector<Entrant>& entrants,
                                          const DataShape& shape);

}  // namespace bifid
