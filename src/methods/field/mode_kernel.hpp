#pragma once

#include "core/formula.hpp"
#include "core/matrix.hpp"

namespace bifid {

/// What a kernel reads of some points.
struct KernelPoints {
  Matrix x;  // [point, column], from -1 to 1 over the runs
  /// [point, feature]: the field of a cheaper level there, as amplitudes whose distances are those
  /// between the fields. There may be none.
  Matrix features;
};

/// The kernel that several modes of a field share. With z = scale (exp(warp x) - 1) / warp for each
/// column, r = |z - z'|, and the features f, it is the sum of
///   linear z.z'  +  smooth exp(-r^2 / 2)  +  rough (1 + sqrt(3) r) exp(-sqrt(3) r)
///   source_linear f.f'  +  source_smooth exp(-source_scale |f - f'|^2 / 2)
/// and of the noise. The term f.f' alone gives low-rank bi-fidelity interpolation.
struct ModeKernel {
  enum Term : unsigned char {
    linear,
    smooth,
    rough,
    noise,
    source_linear,
    source_smooth,
    source_scale,
    term_count
  };
  /// The logarithm that switches a term or a column off.
  static constexpr double off = -100;
  /// Below this size of a warp, rounding would spoil the quotient, and its series is taken.
  static constexpr double least_warp = 1e-4;

  /// The logarithms of the scales, the warps, and the logarithms of the terms.
  Vector parameters;

  [[nodiscard]] Index columns() const { return (parameters.size() - term_count) / 2; }
  [[nodiscard]] double operator[](Term term) const;
  /// z, as [point, column].
  [[nodiscard]] Matrix warped(const Matrix& x) const;

  /// Without the noise.
  [[nodiscard]] Matrix between(const KernelPoints& a, const KernelPoints& b) const;
  /// The same for one point, for export. Its `features` are null where the kernel reads none.
  [[nodiscard]] Formula formula(const Formula& x, const Formula* features,
                                const KernelPoints& b) const;
  /// With the noise.
  [[nodiscard]] Matrix covariance(const KernelPoints& points) const;
  [[nodiscard]] Vector variances(const KernelPoints& points) const;
  /// The gradient of sum_ij weights_ij covariance_ij in the parameters, for symmetric weights.
  [[nodiscard]] Vector gradient(const KernelPoints& points, const Matrix& weights) const;
  /// [feature, mode]: the slope of between(., rows) * weights in the features, as a mean over rows.
  [[nodiscard]] Matrix feature_slopes(const KernelPoints& rows, const Matrix& weights) const;
};

}  // namespace bifid
