#pragma once

#include <gtest/gtest.h>

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "gp/minimise.hpp"

namespace bifid {

inline Matrix uniform_points(Index rows, Index inputs, Random random, double lower = -1,
                             double upper = 1) {
  Matrix x(rows, inputs);
  for (Index i = 0; i < x.size(); ++i) x(i) = random.uniform(lower, upper);
  return x;
}

/// `function` takes one point as a Vector.
template <typename Function>
Dataset tabulate(const Matrix& x, Function function) {
  Dataset rows{x, Vector(x.rows())};
  for (Index i = 0; i < x.rows(); ++i) rows.y[i] = function(Vector(x.row(i)));
  return rows;
}

inline double greatest_gap(const Matrix& a, const Matrix& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline void expect_exact_gradient(const Objective& objective, const Vector& point) {
  constexpr double step = 1e-5;
  Vector gradient;
  objective(point, &gradient);
  ASSERT_EQ(gradient.size(), point.size());
  for (Index i = 0; i < point.size(); ++i) {
    const Vector move = step * Vector::Unit(point.size(), i);
    const double slope =
        (objective(point + move, nullptr) - objective(point - move, nullptr)) / (2 * step);
    EXPECT_NEAR(gradient[i], slope, 1e-5 * (1 + std::abs(slope))) << "parameter " << i;
  }
}

}  // namespace bifid
