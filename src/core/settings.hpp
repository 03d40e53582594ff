#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/rule.hpp"
#include "core/text.hpp"

namespace bifid {

/// The one declaration of a setting. The parser, --help and the stored configuration come from it.
struct Setting {
  /// SECTION.NAME, or SECTION.* where the user chooses the names.
  std::string key;
  std::string default_value;
  Rule rule;
  std::string help;
  /// May also be given as SECTION.[ARCHITECTURE.][METHOD.]NAME.
  bool scoped = false;
};

/// The settings that a command accepts, and the names that may scope them.
struct Schema {
  std::vector<Setting> settings;
  Names architectures = {};
  Names methods = {};

  Schema& operator+=(const Schema& other);
};

/// Keys and their values in standard spelling, ordered by key.
using SettingValues = std::map<std::string, std::string, std::less<>>;

/// Checked values over the defaults of a schema. Reading an undeclared key is a logic error.
class Settings {
 public:
  using Entry = std::pair<std::string, std::string>;

  explicit Settings(Schema schema);

  /// Throws InputError for an unknown key, naming the nearest, or a value that breaks its rule.
  Settings& set(std::string_view key, std::string_view value);
  /// Returns the key to its default.
  void reset(std::string_view key);
  /// The declaration behind a plain, scoped or user-named key. Throws as set() does.
  [[nodiscard]] const Setting& declaration(std::string_view key) const;

  /// The settings as one architecture and method see them. Either may be empty. The narrowest
  /// scope wins: both, then the method, then the architecture.
  [[nodiscard]] Settings scoped(std::string_view architecture, std::string_view method) const;

  [[nodiscard]] bool is_given(std::string_view key) const;
  [[nodiscard]] const std::string& text(std::string_view key) const;
  [[nodiscard]] double number(std::string_view key) const;
  [[nodiscard]] std::ptrdiff_t integer(std::string_view key) const;
  [[nodiscard]] bool flag(std::string_view key) const;
  /// The items of a list; none where the value is empty or "none".
  [[nodiscard]] Names list(std::string_view key) const;
  [[nodiscard]] std::vector<double> numbers(std::string_view key) const;
  [[nodiscard]] std::vector<std::ptrdiff_t> integers(std::string_view key) const;
  /// The names and values given in a SECTION.*, in the order given.
  [[nodiscard]] std::vector<Entry> section(std::string_view name) const;

  /// What was set, in order. Setting these again gives equal settings.
  [[nodiscard]] const std::vector<Entry>& given() const { return given_; }
  /// Every key in force, defaults included, in the order of the schema.
  [[nodiscard]] std::vector<Entry> all() const;
  /// The unscoped values of the keys that begin with one of the prefixes, such as "train.".
  [[nodiscard]] SettingValues values(const Names& prefixes) const;
  [[nodiscard]] const Schema& schema() const { return *schema_; }

 private:
  [[nodiscard]] const Setting* find(std::string_view key) const;
  [[nodiscard]] const std::string* given_value(std::string_view key) const;

  std::shared_ptr<const Schema> schema_;
  std::vector<Entry> given_;
};

}  // namespace bifid
