#include "methods/auto/expected_error.hpp"

#include <cmath>

#include "gp/rows.hpp"
#include "methods/auto/jumps.hpp"

namespace bifid {

ExpectedError expected_error(const Blend& blend, const Calibration& calibration,
                             const ExtrapolationAllowance& allowance, const Readings& points) {
  const Matrix& x = points.x;
  if (x.rows() == 0) return {};
  const double root_count = std::sqrt(x.rows());
  const Vector factors = calibration.factors(x) / calibration.margin();
  // The allowance is made to cover the worst case, and counts at half its size.
  const double unvisited = allowance.deviation(x).stableNorm() / 2;
  const auto norm_with = [&](const Readings& known) {
    const Vector deviations = blend.predict(known).variance.cwiseSqrt().cwiseProduct(factors);
    return std::hypot(deviations.stableNorm(), unvisited);
  };
  const double norm = norm_with(points);
  if (!(norm > 0)) return {};
  return {norm / root_count, 1 - std::pow(norm_with(points.exact()) / norm, 2)};
}

double scaled_jump_height(const Dataset& low, const Dataset& high) {
  const double height = jump_height(at_most(most_extent_rows, low, Random(0)));
  if (height == 0) return 0;
  const double gain = OutputScaling::fit(high.y).spread / OutputScaling::fit(low.y).spread;
  return gain * height;
}

double error_of_a_displaced_jump(const Dataset& low, const Dataset& high, Index groups) {
  return scaled_jump_height(low, high) / std::sqrt(2 * static_cast<double>(groups));
}

}  // namespace bifid
