#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"

namespace bifid {

/// A heading and its rows in aligned columns. A column with nothing under its heading is left out.
std::string format_text_table(const std::vector<Names>& rows);

/// The number in a format such as "{:.2e}", or nothing for NaN.
std::string cell(std::string_view format, double number);

}  // namespace bifid
