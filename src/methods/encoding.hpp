#pragma once

#include <memory>

#include "core/scalar_surrogate.hpp"
#include "data/runs.hpp"

namespace bifid {

/// Turns points into the plain columns that methods take. A categorical input becomes a column of
/// 0 and 1 for each label, so that no label lies between two others.
class Encoding {
 public:
  explicit Encoding(const data::Runs& runs);

  [[nodiscard]] Index columns() const { return std::ssize(column_inputs()); }
  /// The input that each column stands for.
  [[nodiscard]] Rows column_inputs() const;
  [[nodiscard]] Rows columns_of(const Rows& inputs) const;
  /// [point, column]. Throws InputError for a value that is the place of no label.
  [[nodiscard]] Matrix apply(const Matrix& points) const;

  /// Makes a surrogate of the columns take points. It then ignores the inputs that the high
  /// fidelity lacks. Where there is nothing to do, it is returned as it is.
  [[nodiscard]] std::unique_ptr<ScalarSurrogate> wrap(std::unique_ptr<ScalarSurrogate> inner) const;
  /// As apply(), with those inputs set to the value that the high-fidelity rows hold.
  [[nodiscard]] Matrix apply_as_high(Matrix points) const;
  /// The same, for export.
  [[nodiscard]] Formula formula(const Formula& x) const;

  [[nodiscard]] Record save() const;
  static Encoding load(const Record& record);

 private:
  Encoding() = default;

  Vector label_counts_;  // [input]; 0 for a number
  Vector ignored_;       // [input]; NaN unless the high fidelity lacks it
};

std::unique_ptr<ScalarSurrogate> load_encoded(const Record& record);

/// The columns that stand for labels, given the input of each column.
Rows label_columns(const Rows& column_inputs);

}  // namespace bifid
