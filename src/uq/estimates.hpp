#pragma once

#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// Some statistics, each with its 95% intervals as a row of lower and upper bound.
struct Estimates {
  Vector value;
  Matrix sampling;   // from the finite number of samples
  Matrix surrogate;  // from the surrogate's error; NaN where the method has no measure of it
  Matrix both;       // added in quadrature on each side; `sampling` where `surrogate` is NaN

  /// `batches` is [statistic, batch]: the statistics of independent parts of the samples. `shifts`
  /// is [statistic, realisation]: how each realisation of the surrogate's error moves them.
  static Estimates from(const Vector& value, const Matrix& batches, const Matrix& shifts);

  /// Sets `both` from the other two intervals.
  void combine();
  [[nodiscard]] Estimates segment(Index first, Index count) const;
  /// Cuts the values and intervals to what the statistic can be.
  [[nodiscard]] Estimates within(double least, double most) const;

  [[nodiscard]] Record save() const;
  static Estimates load(const Record& record);
};

/// Standard deviations in half of a normal's 95% interval.
inline constexpr double normal_factor = 1.959963984540054;
/// Standard errors in half of a 95% interval, by Student's t.
double student_factor(Index degrees_of_freedom);

}  // namespace bifid
