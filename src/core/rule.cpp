#include "core/rule.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace bifid::rules {
namespace {

using Normalised = std::optional<std::string>;

Rule number_where(std::string description, const std::function<bool(double)>& allowed) {
  return {std::move(description), [allowed](std::string_view text) -> Normalised {
            const std::optional<double> value = parse_number(text);
            if (!value || !allowed(*value)) return std::nullopt;
            return fmt::format("{}", *value);
          }};
}

/// Plain digits are read exactly; forms such as 1e5 go through a double.
std::optional<long long> parse_integer(std::string_view text) {
  long long exact = 0;
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, exact);
  if (error == std::errc() && end == last) return exact;
  const std::optional<double> value = parse_number(text);
  if (!value || *value != std::floor(*value) || std::abs(*value) > 0x1p53) return std::nullopt;
  return static_cast<long long>(*value);
}

}  // namespace

Rule integer(long long least, long long most) {
  return {fmt::format("a whole number from {} to {}", least, most),
          [=](std::string_view text) -> Normalised {
            const std::optional<long long> value = parse_integer(text);
            if (!value || *value < least || *value > most) return std::nullopt;
            return std::to_string(*value);
          }};
}

Rule number() {
  return number_where("a number", [](double) { return true; });
}

Rule number(double least, double most) {
  return number_where(fmt::format("a number from {} to {}", least, most),
                      [=](double value) { return value >= least && value <= most; });
}

Rule positive() {
  return number_where("a number above 0", [](double value) { return value > 0; });
}

Rule non_negative() {
  return number_where("a number of 0 or more", [](double value) { return value >= 0; });
}

Rule flag() {
  return {"true or false", [](std::string_view text) -> Normalised {
            if (contains({"true", "yes", "on", "1"}, lower_case(text))) return "true";
            if (contains({"false", "no", "off", "0"}, lower_case(text))) return "false";
            return std::nullopt;
          }};
}

Rule one_of(const Names& choices) {
  return {"one of " + join(choices), [choices](std::string_view text) -> Normalised {
            if (!contains(choices, lower_case(text))) return std::nullopt;
            return lower_case(text);
          }};
}

Rule text() {
  return {"text", [](std::string_view value) -> Normalised { return std::string(value); }};
}

Rule path() { return {"a path", text().normalise, true}; }

Rule list_of(const Rule& item) {
  return {"a comma-separated list, each " + item.description,
          [item](std::string_view text) -> Normalised {
            Names parts = split(text);
            if (parts.empty()) return std::nullopt;
            for (std::string& part : parts) {
              const Normalised normal = item.normalise(part);
              if (!normal) return std::nullopt;
              part = *normal;
            }
            return join(parts, ",");
          },
          item.is_path};
}

Rule or_word(const Rule& rule, const std::string& word) {
  return {word.empty() ? rule.description : fmt::format("{}, or {}", rule.description, word),
          [rule, word](std::string_view text) -> Normalised {
            return lower_case(text) == word ? word : rule.normalise(text);
          },
          rule.is_path};
}

}  // namespace bifid::rules
