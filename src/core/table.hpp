#pragma once

#include "core/matrix.hpp"
#include "core/text.hpp"

namespace bifid {

/// Named numeric columns. NaN marks a missing value.
struct Table {
  Names names;
  Matrix values;  // [row, column]
};

}  // namespace bifid
