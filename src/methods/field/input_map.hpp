#pragma once

#include "core/scaling.hpp"
#include "methods/encoding.hpp"

namespace bifid {

/// Turns points into the columns that a field's kernels read, from -1 to 1 over the runs. A
/// positive input whose runs are spread more evenly in logarithms is taken in logarithms.
class InputMap {
 public:
  /// `points` are those of the runs that the fit uses, at any level.
  InputMap(const data::Runs& runs, const Matrix& points);

  [[nodiscard]] const Encoding& encoding() const { return encoding_; }
  /// For the runs of any level. Throws InputError for a value that is the place of no label.
  [[nodiscard]] Matrix apply(const Matrix& points) const;
  /// For new points, which ignores the inputs that the high fidelity lacks.
  [[nodiscard]] Matrix apply_as_high(const Matrix& points) const;
  /// The same, for export.
  [[nodiscard]] Formula formula(const Formula& x) const;

  [[nodiscard]] Record save() const;
  explicit InputMap(const Record& record);

 private:
  [[nodiscard]] Matrix with_logarithms(Matrix columns) const;

  Encoding encoding_;
  /// [column]: the least value of the runs, below which the logarithm goes on as a straight line.
  /// It is 0 where none is taken.
  Vector log_floors_;
  InputScaling scaling_;
};

}  // namespace bifid
