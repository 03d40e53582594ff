#pragma once

#include <vector>

#include "methods/auto/component.hpp"

namespace bifid {

/// A mixture of components, each of which may read the models of some cheaper levels.
class Blend {
 public:
  struct Part {
    Component component;
    double weight;  // of each of its draws; all draws' weights add up to 1
    Rows links;
  };

  /// Deviations are multiplied by `widening`.
  explicit Blend(std::vector<Part> parts, double widening = 1);

  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  /// Where it does not, the deviations of the cheaper models need not be computed.
  [[nodiscard]] bool feels_low_errors() const;

  [[nodiscard]] Vector mean(const Readings& points) const;
  /// The same mean, with the variance.
  [[nodiscard]] Normals predict(const Readings& points) const;
  /// `correlations` are those of each cheaper model's errors, and empty where it counts as exact.
  [[nodiscard]] Matrix covariance(const Readings& points,
                                  const std::vector<Matrix>& correlations) const;

  [[nodiscard]] Record save() const;
  /// Whether the parts fit the models that they read is for Ladder::check() to say.
  static Blend load(const Record& record, Index inputs);

 private:
  std::vector<Part> parts_;
  double widening_;
};

}  // namespace bifid
