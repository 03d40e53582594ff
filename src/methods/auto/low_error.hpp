#pragma once

#include <memory>

#include "methods/auto/component.hpp"

namespace bifid {

/// Lets the high-fidelity rows correct the low-fidelity model.
///
/// Where a high-fidelity run has no low-fidelity twin, that model is unsure too, with the posterior
/// covariance C. In co-kriging, y = rho f + g then has the covariance rho^2 C + K_g. The features
/// here have the dot products C(x, anchor) with those of each anchor, so a linear kernel on them
/// adds that first term to any candidate.
class LowError {
 public:
  /// Takes the anchors from `points`, the least certain first. The deviations of `low` count
  /// `widening` times. Null where it is sure of them all.
  static std::shared_ptr<const LowError> anchored_at(const Matrix& points, const Component& low,
                                                     double widening);

  [[nodiscard]] Index size() const { return anchors_.rows(); }
  [[nodiscard]] const Frame& frame() const { return low_.frame(); }
  /// [point, feature], in the low fidelity's units.
  [[nodiscard]] Matrix features(const Matrix& points) const;
  /// The same, for export.
  [[nodiscard]] Formula formula(const Formula& point) const;

  [[nodiscard]] Record save() const;
  static std::shared_ptr<const LowError> load(const Record& record);

  /// `anchors` are scaled by the frame of `low`, which has one draw.
  LowError(Component low, Matrix anchors, double widening);

 private:
  Component low_;
  Matrix anchors_;
  double widening_;
  Matrix weights_;  // K^-1 k(low-fidelity rows, anchors)
  Cholesky anchor_factor_;
};

}  // namespace bifid
