#pragma once

#include "core/matrix.hpp"

namespace bifid {

/// The distribution of a sample.
class Empirical {
 public:
  /// Equally likely values. Quantiles interpolate as NumPy's do, and probabilities are counts.
  explicit Empirical(Vector values);
  /// Values that each stand for a stratum of the given probability, and are interpolated between.
  Empirical(const Vector& values, const Vector& weights);

  [[nodiscard]] double quantile(double probability) const;
  [[nodiscard]] Vector quantiles(const Vector& ascending) const;
  /// P(Y <= value).
  [[nodiscard]] double cdf(double value) const;

  /// Ascending.
  [[nodiscard]] const Vector& values() const { return values_; }
  /// The probability whose quantile each value is.
  [[nodiscard]] const Vector& levels() const { return levels_; }

 private:
  Vector values_;
  Vector levels_;
  bool stratified_ = false;
};

/// The positions of the values from least to greatest; equal values keep their order.
Rows ascending_order(const Vector& values);

}  // namespace bifid
