#pragma once

#include <map>
#include <string>
#include <string_view>

#include "core/matrix.hpp"
#include "core/text.hpp"

namespace bifid {

/// A tree of named arrays and texts: the one form in which tasks, results and surrogates travel
/// between ranks, into journals and into model files. Names hold no slash.
///
/// Records come from files, so a missing or misshapen entry throws InputError.
class Record {
 public:
  template <typename Value>
  using Entries = std::map<std::string, Value, std::less<>>;

  Record& set(const std::string& name, Matrix values);
  Record& set(const std::string& name, double value);
  Record& set(const std::string& name, std::string text);
  Record& set(const std::string& name, Record child);
  Record& set_names(const std::string& name, const Names& names);

  [[nodiscard]] bool has(std::string_view name) const;
  [[nodiscard]] const Matrix& matrix(std::string_view name) const;
  /// Also checks the shape.
  [[nodiscard]] const Matrix& matrix(std::string_view name, Index rows, Index columns) const;
  [[nodiscard]] Vector vector(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const;
  [[nodiscard]] Index integer(std::string_view name) const;
  [[nodiscard]] const std::string& text(std::string_view name) const;
  [[nodiscard]] const Record& child(std::string_view name) const;
  [[nodiscard]] Names names(std::string_view name) const;

  [[nodiscard]] const Entries<Matrix>& arrays() const { return arrays_; }
  [[nodiscard]] const Entries<std::string>& texts() const { return texts_; }
  [[nodiscard]] const Entries<Record>& children() const { return children_; }

  /// Exact, little-endian bytes. They are part of the journal's format.
  [[nodiscard]] std::string encode() const;
  static Record decode(std::string_view bytes);

 private:
  Entries<Matrix> arrays_;
  Entries<std::string> texts_;
  Entries<Record> children_;
};

}  // namespace bifid
