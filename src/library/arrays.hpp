#pragma once

#include <string_view>

#include "bifid/bifid.hpp"
#include "core/dataset.hpp"
#include "core/settings.hpp"

namespace bifid {

/// Throws InputError, naming the array as `what`, unless each row has so many columns.
Matrix matrix_of(const Array& rows, std::size_t columns, std::string_view what);

/// Checks a caller's runs, and names their columns from data.inputs and data.outputs.
Pools pools_of(const Runs& low, const Runs& high, const Settings& settings);

}  // namespace bifid
