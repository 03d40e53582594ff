#pragma once

#include "data/runs.hpp"
#include "uq/known_surrogate.hpp"

namespace bifid {

/// offset + shapes a(x), where each amplitude is a formula whose error has the `kernel`.
inline std::shared_ptr<const FieldSurrogate> known_field(
    const Vector& offset, const Matrix& shapes,
    const std::vector<KnownSurrogate::KnownFormula>& formulas,
    const KnownSurrogate::Kernel& kernel = [](const Point&, const Point&) { return 0.0; },
    double unresolved = 0) {
  std::vector<std::shared_ptr<const ScalarSurrogate>> amplitudes;
  for (const auto& formula : formulas) {
    amplitudes.push_back(std::make_shared<KnownSurrogate>(formula, kernel));
  }
  return std::make_shared<const FieldSurrogate>(FieldSurrogate{
      offset, shapes, per_output(amplitudes), Vector::Constant(offset.size(), unresolved)});
}

inline KnownSurrogate::KnownFormula input_number(Index j) {
  return [j](const Point& x) { return x[j]; };
}

/// The rows (cos t, sin t) round a circle. With two standard normal amplitudes, each node is
/// standard normal, and the maximum has Rayleigh's law: P(max > r) = exp(-r^2 / 2).
inline Matrix circle_shapes(Index nodes) {
  const Eigen::ArrayXd angles =
      Eigen::ArrayXd::LinSpaced(nodes + 1, 0, 2 * std::numbers::pi).head(nodes);
  Matrix shapes(nodes, 2);
  shapes << angles.cos(), angles.sin();
  return shapes;
}

}  // namespace bifid
