#pragma once

#include <algorithm>

#include "core/formula.hpp"
#include "core/matrix.hpp"
#include "core/record.hpp"

namespace bifid {

/// Independent normal distributions.
struct Normals {
  Vector mean;
  Vector variance;
};

/// What a Gaussian model believes of new observations, noise included, in its own scaled units.
class Posterior {
 public:
  virtual ~Posterior() = default;

  [[nodiscard]] virtual Index inputs() const = 0;
  [[nodiscard]] virtual Vector mean(const Matrix& points) const = 0;
  [[nodiscard]] virtual Vector variance(const Matrix& points) const = 0;
  [[nodiscard]] virtual Matrix covariance(const Matrix& points) const = 0;
  /// The mean, for export.
  [[nodiscard]] virtual Formula formula(const Formula& x) const = 0;
  [[nodiscard]] virtual Record save() const = 0;
};

/// Applies a function to a few hundred points at a time, which bounds the memory it takes.
template <typename Function>
Vector in_batches(const Matrix& points, const Function& function) {
  constexpr Index batch = 512;
  Vector result(points.rows());
  for (Index row = 0; row < points.rows(); row += batch) {
    const Index count = std::min(batch, points.rows() - row);
    result.segment(row, count) = function(Matrix(points.middleRows(row, count)));
  }
  return result;
}

}  // namespace bifid
