#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bifid {

using Names = std::vector<std::string>;

std::string_view trim(std::string_view text);
/// ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);
/// The trimmed parts between separators; none for blank text.
Names split(std::string_view text, char separator = ',');
std::string join(const Names& parts, std::string_view separator = ", ");
bool contains(const Names& names, std::string_view name);

/// The whole text as a finite number with a decimal point, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// `; did you mean "NAME"?` for the nearest candidate, or nothing when none is near.
std::string did_you_mean(std::string_view name, const Names& candidates);
/// "1 row", "2 rows".
std::string count_of(long long count, std::string_view noun);

}  // namespace bifid
