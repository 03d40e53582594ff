#include "methods/auto/calibration.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/groups.hpp"
#include "core/statistics.hpp"
#include "gp/kernel.hpp"
#include "gp/rows.hpp"
#include "methods/auto/constants.hpp"
#include "methods/gaussian_surrogate.hpp"

namespace bifid {
namespace {

/// The mean of the squares, drawn towards 1 as if by one more row.
double shrunk_mean(double sum, double count) { return (1 + sum) / (1 + count); }

/// A kernel-weighted mean of the squares, drawn towards their overall mean as if by one more row.
Vector local_means(const Matrix& nearness, const Vector& squares, const Vector& overall) {
  return (overall + nearness * squares).array() / (1 + nearness.rowwise().sum().array());
}

}  // namespace

Calibration::Calibration(const Dataset& rows, const Rows& groups, const Normals& held_out) {
  const std::vector<Rows> members = group_members(groups);
  const auto count = static_cast<double>(members.size());
  const Vector squares = (rows.y - held_out.mean).array().square() /
                         held_out.variance.array().max(std::numeric_limits<double>::min());
  Vector weights(rows.size());
  for (Index i = 0; i < rows.size(); ++i)
    weights[i] = 1 / static_cast<double>(members[groups[i]].size());
  const double sum = weights.dot(squares);
  mean_square_ = shrunk_mean(sum, count);
  margin_ = std::max(auto_constants.least_margin, student_widening(count));
  power_ = count / (count + auto_constants.calibration_groups) / 2;

  Vector without_group(rows.size());
  for (const Rows& group : members) {
    without_group(group).setConstant(
        shrunk_mean(std::max(sum - squares(group).mean(), 0.0), count - 1));
  }
  if (std::ssize(members) >= auto_constants.local_groups) {
    scaling_ = InputScaling::fit(rows.x);
    const double spacing =
        quantile(sorted_finite(group_spacings(rounded(scaling_.apply(rows.x)), groups)), 0.5);
    if (spacing > 0) scaling_.factor /= spacing;
    rows_ = rounded(scaling_.apply(rows.x));
    squares_ = squares;
    weights_ = weights;
    for (const Rows& group : members) {
      Matrix near = nearness(rows_(group, every));
      near(every, group).setZero();
      without_group(group) = local_means(near, squares, without_group(group));
    }
  }
  held_out_factors_ = margin_ * without_group.array().pow(power_);
}

Calibration Calibration::without_margin() const {
  Calibration bare = *this;
  bare.held_out_factors_ /= std::exchange(bare.margin_, 1);
  return bare;
}

Matrix Calibration::nearness(const Matrix& scaled) const {
  const Matrix squares = squared_distances(scaled, rows_).cwiseMin(100);
  return (-squares / 2).array().exp().matrix() * weights_.asDiagonal();
}

Vector Calibration::factors(const Matrix& points) const {
  if (rows_.size() == 0) return Vector::Constant(points.rows(), overall_factor());
  const Kernel kernel{.inputs = rows_.cols(), .scales = Vector::Ones(1)};
  Matrix near;
  return in_batches(points, [&](const Matrix& batch) -> Vector {
    near.setZero(batch.rows(), rows_.rows());
    const Vector sums =
        kernel.times(rounded(scaling_.apply(batch)), rows_, weights_.cwiseProduct(squares_), &near);
    Vector counts = Vector::Ones(batch.rows());
    for (Index row = 0; row < rows_.rows(); ++row) counts += weights_[row] * near.col(row);
    return margin_ * (power_ * ((mean_square_ + sums.array()) / counts.array()).log()).exp();
  });
}

Record Calibration::save() const {
  Record record =
      Record().set("mean_square", mean_square_).set("power", power_).set("margin", margin_);
  if (rows_.size() == 0) return record;
  return record.set("scaling", scaling_.save())
      .set("rows", save_rows({rows_, squares_}))
      .set("weights", weights_);
}

Calibration Calibration::load(const Record& record, Index inputs) {
  Calibration calibration;
  calibration.mean_square_ = record.number("mean_square");
  calibration.power_ = record.number("power");
  calibration.margin_ = record.number("margin");
  if (!record.has("rows")) return calibration;
  calibration.scaling_ = InputScaling::load(record.child("scaling"));
  const Dataset rows = load_rows(record.child("rows"));
  if (rows.x.cols() != inputs || calibration.scaling_.centre.size() != inputs)
    throw InputError("the stored calibration of a model does not fit its inputs");
  calibration.rows_ = rows.x;
  calibration.squares_ = rows.y;
  calibration.weights_ = record.matrix("weights", rows.size(), 1);
  return calibration;
}

}  // namespace bifid
