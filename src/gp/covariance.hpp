#pragma once

#include <vector>

#include "gp/kernel.hpp"

namespace bifid {

/// A sum of kernels, a constant and white noise. Noise belongs to an observation, so it appears
/// between a point and itself, and never between two sets of points.
struct Covariance {
  std::vector<Kernel> kernels;
  /// The prior variance of a constant mean; not fitted.
  double offset = 0;
  double noise = 1e-4;

  /// Those of each kernel, then the logarithm of the noise.
  [[nodiscard]] Vector parameters() const;
  [[nodiscard]] Covariance with(const Vector& logs) const;

  [[nodiscard]] Matrix between(const Matrix& a, const Matrix& b) const;
  /// Only the lower triangle is valid.
  [[nodiscard]] Matrix lower(const Matrix& x) const;
  [[nodiscard]] Matrix within(const Matrix& x) const;
  [[nodiscard]] Vector diagonal(const Matrix& x) const;
  /// between(a, b) weights, and that matrix only where `cross` is given.
  [[nodiscard]] Vector times(const Matrix& a, const Matrix& b, const Vector& weights,
                             Matrix* cross = nullptr) const;
  /// The gradient of sum_ij weights_ij within(x)_ij in parameters(), for symmetric weights.
  [[nodiscard]] Vector gradient(const Matrix& x, const Matrix& weights) const;

  [[nodiscard]] Record save() const;
  static Covariance load(const Record& record, Index columns);
};

}  // namespace bifid
