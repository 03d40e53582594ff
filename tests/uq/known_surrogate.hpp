#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "core/scalar_surrogate.hpp"
#include "uq/distribution.hpp"
#include "uq/propagation.hpp"

namespace bifid {

using Point = Eigen::RowVectorXd;

/// A formula in the role of a surrogate, with a given covariance of its error, if any.
class KnownSurrogate final : public ScalarSurrogate {
 public:
  using KnownFormula = std::function<double(const Point&)>;
  using Kernel = std::function<double(const Point&, const Point&)>;

  explicit KnownSurrogate(KnownFormula formula, Kernel kernel = {})
      : formula_(std::move(formula)), kernel_(std::move(kernel)) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    return each(points, formula_);
  }
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    if (!kernel_) return {};
    const Vector mean = predict(points);
    const Vector deviation = each(points, [&](const Point& x) { return std::sqrt(kernel_(x, x)); });
    return Band{mean, deviation, mean - 1.959964 * deviation, mean + 1.959964 * deviation};
  }
  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override {
    if (!kernel_) return {};
    Matrix result(points.rows(), points.rows());
    for (Index j = 0; j < points.rows(); ++j) {
      const Point other = points.row(j);
      result.col(j) = each(points, [&](const Point& x) { return kernel_(x, other); });
    }
    return result;
  }
  [[nodiscard]] Record save() const override { return {}; }

 private:
  static Vector each(const Matrix& points, const KnownFormula& formula) {
    Vector values(points.rows());
    Point point;
    for (Index i = 0; i < points.rows(); ++i) values[i] = formula(point = points.row(i));
    return values;
  }

  KnownFormula formula_;
  Kernel kernel_;
};

inline std::vector<UncertainInput> alike_inputs(std::size_t count, std::string_view law) {
  return {count, UncertainInput{"x", parse_distribution(law)}};
}

inline Propagation propagated(const ScalarSurrogate& surrogate,
                              const std::vector<UncertainInput>& inputs, Index count,
                              const PropagationOptions& options = {}, int seed = 1) {
  return propagate(surrogate, InputSamples::draw(inputs, count, Random(seed)), options,
                   Random(seed));
}

inline bool holds(const Matrix& interval, double truth, Index row = 0) {
  return interval(row, 0) <= truth && truth <= interval(row, 1);
}

inline double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

}  // namespace bifid
