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

  /// The identity unless all values have one sign.
  static Warp logarithm_of(const Vector& values);

  [[nodiscard]] bool is_logarithm() const { return sign != 0; }
  [[nodiscard]] Vector apply(const Vector& values) const;
  [[nodiscard]] Vector restore(const Vector& warped) const;
  /// d value / d warped value, at these values.
  [[nodiscard]] Vector stretch(const Vector& values) const;
};

/// Whether the last column of the sites is taken from the output, and when.
enum class Subtraction { none, before_warp, after_warp };

/// The coordinates in which a Gaussian process sees the data. Its sites are the inputs in the
/// user's units, followed by the low-fidelity output where there is one.
struct Frame {
  /// One for each column of the sites that the process reads.
  std::vector<Warp> warps;
  Warp output_warp;
  /// After the output's warp, it is the warped column that is subtracted.
  Subtraction subtraction = Subtraction::none;
  InputScaling scaling = {};
  OutputScaling output = {};
  /// May be null. Its features follow those of the sites.
  std::shared_ptr<const FineTuning> tuning = {};

  /// Sets the scalings: that of the sites to span `extent`, and that of the output from the rows.
  void fit(const Matrix& extent, const Dataset& rows);

  [[nodiscard]] Index feature_count() const;
  [[nodiscard]] Matrix features(const Matrix& sites) const;
  [[nodiscard]] Dataset scale(const Dataset& rows) const;
  /// Each column of scaled outputs in the user's units.
  [[nodiscard]] Matrix restore(Matrix scaled, const Matrix& sites) const;
  /// d output / d scaled output, at these sites and outputs.
  [[nodiscard]] Vector gain(const Vector& outputs, const Matrix& sites) const;

  [[nodiscard]] Record save() const;
  static Frame load(const Record& record);

 private:
  [[nodiscard]] Matrix warped(const Matrix& sites) const;
  [[nodiscard]] Vector subtracted(Subtraction when, const Matrix& sites) const;
  [[nodiscard]] Vector target(const Dataset& rows) const;
};

}  // namespace bifid
