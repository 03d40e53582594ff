#pragma once

#include <memory>
#include <vector>

#include "core/dataset.hpp"
#include "core/scaling.hpp"
#include "methods/auto/fine_tuning.hpp"

namespace bifid {

/// The identity, or the logarithm of a quantity that keeps its sign. Well outside the values seen
/// the logarithm goes on as a straight line, and a value of the other sign counts as zero, so
/// neither it nor its inverse can blow up.
struct Warp {
  double sign = 0;   // 0 for the identity
  double least = 0;  // the magnitudes between which it is a logarithm
  double most = 0;
  /// The values may well go on to zero, so extended() leaves `least` alone. It is not stored.
  bool nears_zero = false;

  /// The identity unless all values have one sign.
  static Warp logarithm_of(const Vector& values);

  /// The same, but a logarithm for `factor` times as far on either side.
  [[nodiscard]] Warp extended(double factor) const {
    return {sign, nears_zero ? least : least / factor, most * factor, nears_zero};
  }

  [[nodiscard]] bool is_logarithm() const { return sign != 0; }
  [[nodiscard]] Vector apply(const Vector& values) const;
  [[nodiscard]] Vector restore(const Vector& warped) const;
  /// How far restore() is from the exponential, which is followed for a factor of e^2 at most.
  [[nodiscard]] Vector shortfall(const Vector& warped) const;
  /// d value / d warped value, at these values.
  [[nodiscard]] Vector stretch(const Vector& values) const;

  /// For export: apply(), restore() and stretch().
  [[nodiscard]] Formula applying(const Formula& value) const;
  [[nodiscard]] Formula restoring(const Formula& warped) const;
  [[nodiscard]] Formula stretching(const Formula& value) const;
};

/// Warps are stored as the rows (sign, least, most) of a table. Reading throws InputError.
Matrix warp_table(const std::vector<Warp>& warps);
std::vector<Warp> warps_of(const Matrix& table);

/// The warp of an input with these values: the logarithm, unless that crowds them at one end of
/// their range and leaves a few far out at the other, as it does to a uniform input that reaches
/// down to zero.
Warp input_warp(const Vector& values);

/// Whether the low-fidelity output is taken from the output, and when.
enum class Subtraction { none, before_warp, after_warp };

/// The coordinates in which a Gaussian process sees the data. Its points are the values of
/// AugmentedPoints.
struct Frame {
  /// One for each column of the points that the process reads.
  std::vector<Warp> warps;
  Warp output_warp;
  /// After the output's warp, it is the warped column that is subtracted.
  Subtraction subtraction = Subtraction::none;
  InputScaling scaling = {};
  OutputScaling output = {};
  /// May be null. Its features follow those of the points.
  std::shared_ptr<const FineTuning> tuning = {};
  /// The features of a LowError come last. They are warped as the low-fidelity output is, and then
  /// multiplied by the factor.
  Index error_features = 0;
  double error_factor = 0;
  /// Whether cap_variance() counts. Models of release 1 were calibrated without it.
  bool doubts_cap = true;

  /// Sets the scalings: that of the points to span `extent`, and that of the output from the rows.
  void fit(const Matrix& extent, const Dataset& rows);

  [[nodiscard]] Index low_column() const { return std::ssize(warps) - 1; }
  [[nodiscard]] Index feature_count() const;
  [[nodiscard]] Matrix features(const Matrix& points) const;
  /// The same, given those of points that differ only in their links, from column `first` on.
  [[nodiscard]] Matrix moved_features(Matrix all, const Matrix& points, Index first) const;
  [[nodiscard]] Dataset scale(const Dataset& rows) const;
  /// Each column of scaled outputs in the user's units.
  [[nodiscard]] Matrix restore(Matrix scaled, const Matrix& points) const;
  /// d output / d scaled output, at these points and outputs.
  [[nodiscard]] Vector gain(const Vector& outputs, const Matrix& points) const;
  /// Where the output's warp has left the logarithm, a variance that reaches what the logarithm
  /// itself would give. Elsewhere 0.
  [[nodiscard]] Vector cap_variance(const Vector& scaled, const Matrix& points) const;

  /// For export: features(), restore() and gain().
  [[nodiscard]] Formula feature_formula(const Formula& point) const;
  [[nodiscard]] Formula restoring(const Formula& scaled, const Formula& point) const;
  [[nodiscard]] Formula gain_formula(const Formula& restored, const Formula& point) const;

  [[nodiscard]] Record save() const;
  static Frame load(const Record& record);

 private:
  [[nodiscard]] Matrix warped(const Matrix& points) const;
  [[nodiscard]] Vector subtracted(Subtraction when, const Matrix& points) const;
  [[nodiscard]] Vector target(const Dataset& rows) const;
};

}  // namespace bifid
