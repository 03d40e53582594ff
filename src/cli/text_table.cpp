#include "cli/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bifid {

std::string format_text_table(const std::vector<Names>& rows) {
  Names lines(rows.size());
  for (std::size_t j = 0; j < rows.front().size(); ++j) {
    std::size_t width = 0;
    for (std::size_t i = 1; i < rows.size(); ++i) width = std::max(width, rows[i][j].size());
    if (width == 0) continue;
    width = std::max(width, rows.front()[j].size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      lines[i] += fmt::format("{:<{}}  ", rows[i][j], width);
    }
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return join(lines, "\n") + "\n";
}

std::string cell(std::string_view format, double number) {
  return std::isnan(number) ? "" : fmt::format(fmt::runtime(format), number);
}

}  // namespace bifid
