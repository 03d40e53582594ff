#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "core/text.hpp"

namespace bifid {

/// What a setting may be.
struct Rule {
  /// Completes "must be ...".
  std::string description;
  /// The value in its one standard spelling, so that equal values compare equal; nothing if the
  /// text breaks the rule.
  std::function<std::optional<std::string>(std::string_view)> normalise;
  /// An experiment file gives such a value relative to itself.
  bool is_path = false;
};

namespace rules {

Rule integer(long long least, long long most);
Rule number();
Rule number(double least, double most);
Rule positive();
Rule non_negative();
/// true or false; also yes, no, on, off, 1 and 0.
Rule flag();
Rule one_of(const Names& choices);
Rule text();
Rule path();
/// One or more items with commas between them.
Rule list_of(const Rule& item);
/// Also allows `word`, such as "none" or "auto". The empty word makes the setting optional.
Rule or_word(const Rule& rule, const std::string& word);

}  // namespace rules
}  // namespace bifid
