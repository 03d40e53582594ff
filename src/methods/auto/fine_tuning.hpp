#pragma once

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "core/scaling.hpp"
#include "nn/network.hpp"

namespace bifid {

/// Transfer learning in closed form. A small network learns the low fidelity, and the features say
/// how its output moves when it is tuned to the high one. A model that is linear in them retrains
/// the output layer as BFTL-1 does and, to first order, shifts and stretches each input.
class FineTuning {
 public:
  static FineTuning learn(const Dataset& low, const Random& random);

  [[nodiscard]] Index inputs() const { return network_.inputs(); }
  /// The features are the slope in each input, the same times that input, and the last hidden
  /// units.
  [[nodiscard]] Index input_features() const { return 2 * inputs(); }
  [[nodiscard]] Index hidden_features() const { return network_.layers.back().weights.cols(); }
  /// [point, feature]. Over the low-fidelity rows, each of the two groups has a mean square of 1.
  [[nodiscard]] Matrix features(const Matrix& points) const;
  /// The same, for export.
  [[nodiscard]] Formula formula(const Formula& x) const;

  [[nodiscard]] Record save() const;
  static FineTuning load(const Record& record);

 private:
  FineTuning(InputScaling input_scaling, Network network, InputScaling feature_scaling);

  [[nodiscard]] Matrix unscaled_features(const Matrix& points) const;

  InputScaling input_scaling_;
  Network network_;
  InputScaling feature_scaling_;
};

}  // namespace bifid
