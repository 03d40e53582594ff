#include "core/digits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace bifid {

std::string format_resolved(double value, double resolution) {
  const double needed =
      std::floor(std::log10(std::abs(value))) - std::floor(std::log10(resolution)) + 1;
  const double digits = std::isfinite(needed) ? std::clamp(needed, 6.0, 16.0) : 6;
  return fmt::format("{:.{}g}", value, static_cast<int>(digits));
}

std::string format_uncertain(double value, double uncertainty) {
  const double place = std::floor(std::log10(uncertainty)) - 1;
  const double size = std::floor(std::log10(std::abs(value)));
  if (!std::isfinite(place) || !std::isfinite(size)) return fmt::format("{:.6g}", value);
  const int digits = static_cast<int>(std::clamp(size - place + 1, 1.0, 16.0));
  std::string rounded = fmt::format("{:.{}e}", value, digits - 1);
  if (size < -4 || size > 8) return rounded;
  return fmt::format("{:.{}f}", parse_number(rounded).value_or(value),
                     std::max(0, digits - 1 - static_cast<int>(size)));
}

}  // namespace bifid
