#include "methods/auto/extrapolation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "bifid/core/error.hpp"
#include "core/groups.hpp"
#include "gp/rows.hpp"
#include "methods/auto/component.hpp"
#include "methods/encoding.hpp"

namespace bifid {
namespace {

/// n uniform rows leave a gap of over 3 / n at one end of an input's range once in twenty times.
constexpr double margin_in_spacings = 3;
/// Rarer than this, a gap in the high-fidelity rows is taken for their design.
constexpr double least_chance = 0.02;
/// How much farther from the rows a point may be than any held-out row was.
constexpr double radius_factor = 1.5;
/// So far beyond those, in ranges of an input, the allowance reaches the output's spread.
constexpr double reach = 0.5;
/// Midway between levels that are h ranges apart, the allowance is h to this power times the
/// spread. A straight line between them would be off by h^2, and a model does somewhat better.
constexpr double level_power = 2.5;
/// Values closer than this share of the range are one level.
constexpr double level_tolerance = 1e-5;

/// From each point to the nearest row.
Vector nearest_distances(const Matrix& points, const Matrix& rows) {
  Vector least = Vector::Constant(points.rows(), std::numeric_limits<double>::infinity());
  for (Index row = 0; row < rows.rows(); ++row)
    least = least.cwiseMin(squared_distances(points, rows.row(row)));
  return least.cwiseSqrt();
}

std::vector<double> levels_of(const Vector& column) {
  std::vector<double> levels(column.begin(), column.end());
  std::sort(levels.begin(), levels.end());
  const auto same = [](double a, double b) { return b - a < level_tolerance; };
  levels.erase(std::unique(levels.begin(), levels.end(), same), levels.end());
  return levels;
}

}  // namespace

Matrix squared_distances(const Matrix& a, const Matrix& b) {
  Matrix squares = Matrix::Zero(a.rows(), b.rows());
  for (Index row = 0; row < b.rows(); ++row) {
    for (Index j = 0; j < a.cols(); ++j)
      squares.col(row).array() += (a.col(j).array() - b(row, j)).square();
  }
  return squares;
}

Vector group_spacings(const Matrix& x, const Rows& groups) {
  Vector spacings = Vector::Zero(x.rows());
  if (group_count(groups) < 2) return spacings;
  const std::vector<Rows> members = group_members(groups);
  for (Index row = 0; row < x.rows(); ++row) {
    Vector squares = squared_distances(x, x.row(row));
    for (const Index mate : members[groups[row]])
      squares[mate] = std::numeric_limits<double>::infinity();
    spacings[row] = std::sqrt(squares.minCoeff());
  }
  return spacings;
}

ExtrapolationAllowance::ExtrapolationAllowance(const Matrix& x, const Rows& groups,
                                               const InputSpace& space, double error, double spread)
    : scaling_{Vector(x.cols()), Vector(x.cols())},
      is_stepped_(x.cols()),
      box_(2, x.cols()),
      error_(std::min(error, spread / 2)),
      spread_(spread) {
  const Matrix& extent = space.extent;
  for (Index j = 0; j < x.cols(); ++j) {
    warps_.push_back(input_warp(extent.col(j)));
    const Vector own = warps_[j].apply(x.col(j));
    const Vector all = warps_[j].apply(extent.col(j));
    // An input that the rows hold fixed gets a range from the other rows, or from its size.
    double range =
        std::max(own.maxCoeff() - own.minCoeff(), (all.maxCoeff() - all.minCoeff()) / 10);
    if (!(range > 1e-12 * std::abs(own[0]))) range = own[0] == 0 ? 1 : std::abs(own[0]) / 10;
    scaling_.centre[j] = own.minCoeff();
    scaling_.factor[j] = 1 / range;
  }
  scaling_.factor(label_columns(space.column_inputs)).setZero();
  rows_ = scale(x);
  const auto count = static_cast<double>(group_count(groups));
  // Whether that many random rows could all have missed the marked points, in one of the tests.
  const auto is_chance = [&](const auto& missed) {
    return std::pow(1 - missed.template cast<double>().mean(), count) *
               static_cast<double>(2 * space.inputs() + 1) >
           least_chance;
  };
  const Matrix all = scale(extent);
  const Matrix some = all(some_rows(most_extent_rows, all.rows(), Random(0)), every);
  const Vector distances = nearest_distances(some, rows_);
  radius_ = radius_factor * group_spacings(rows_, groups).maxCoeff();
  if (is_chance(distances.array() > radius_))
    radius_ = std::max(radius_, radius_factor * distances.maxCoeff());
  for (Index j = 0; j < x.cols(); ++j) {
    const auto column = all.col(j).array();
    const double most = rows_.col(j).maxCoeff();
    const double slack = margin_in_spacings * (column.maxCoeff() - column.minCoeff()) /
                         static_cast<double>(all.rows());
    box_(0, j) = -margin_in_spacings / count;
    box_(1, j) = most + margin_in_spacings / count;
    if (is_chance(column < 0)) box_(0, j) = std::min(box_(0, j), column.minCoeff() - slack);
    if (is_chance(column > most)) box_(1, j) = std::max(box_(1, j), column.maxCoeff() + slack);
    const Index levels = std::ssize(levels_of(rows_.col(j)));
    is_stepped_[j] = levels > 1 && 2 * levels <= group_count(groups) ? 1 : 0;
  }
}

// That the labels seen share one correction says little of the next, the less the fewer they are.
// A label with one row was new when that row was held out, so the calibration has met the case.
void ExtrapolationAllowance::allow_for_labels(const Matrix& x, const Matrix& low,
                                              const Rows& column_inputs, double discrepancy) {
  Vector deviations = Vector::Zero(x.cols());
  for (const Rows& columns : group_members(column_inputs)) {
    if (columns.size() < 2) continue;
    const Eigen::ArrayXd counts = x(every, columns).colwise().sum();
    const auto seen = static_cast<double>((counts > 0).count());
    const auto tried = static_cast<double>((counts == 1).count());
    for (Index k = 0; k < counts.size(); ++k) {
      if (counts[k] > 0) continue;
      const double unknown = low.col(columns[k]).any() ? discrepancy / std::sqrt(seen) : spread_;
      deviations[columns[k]] = std::hypot(error_, unknown) / (1 + tried);
    }
  }
  if (deviations.any()) new_labels_ = deviations;
}

Matrix ExtrapolationAllowance::scale(const Matrix& points) const {
  Matrix warped(points.rows(), points.cols());
  for (Index j = 0; j < points.cols(); ++j) warped.col(j) = warps_[j].apply(points.col(j));
  return rounded(scaling_.apply(warped));
}

// It grows geometrically from the cross-validated error to the spread, and then in proportion.
Vector ExtrapolationAllowance::beyond_rows(const Matrix& scaled) const {
  constexpr double farthest = 1e6;
  Vector excess = nearest_distances(scaled, rows_).array() - radius_;
  for (Index j = 0; j < scaled.cols(); ++j) {
    const auto column = scaled.col(j).array();
    excess = excess.array().max((box_(0, j) - column).max(column - box_(1, j)));
  }
  return excess.unaryExpr([&](double distance) {
    const double t = std::min(distance / reach, farthest);
    if (!(t > 0) || spread_ == 0) return 0.0;
    return t * spread_ * (t < 1 ? std::pow(std::max(error_ / spread_, 1e-8), 1 - t) : 1);
  });
}

Vector ExtrapolationAllowance::between_levels(const Matrix& scaled) const {
  constexpr double most_spreads = 1.5;
  Vector squares = Vector::Zero(scaled.rows());
  for (Index j = 0; j < scaled.cols(); ++j) {
    if (is_stepped_[j] == 0) continue;
    const std::vector<double> levels = levels_of(rows_.col(j));
    for (Index i = 0; i < scaled.rows(); ++i) {
      const auto above = std::upper_bound(levels.begin(), levels.end(), scaled(i, j));
      if (above == levels.begin() || above == levels.end()) continue;
      const double gap = *above - *(above - 1);
      const double place = (*above - scaled(i, j)) / gap;
      squares[i] += std::pow(4 * place * (1 - place) * std::pow(gap, level_power), 2);
    }
  }
  return spread_ * squares.cwiseSqrt().cwiseMin(most_spreads);
}

Vector ExtrapolationAllowance::deviation(const Matrix& points) const {
  return in_batches(points, [&](const Matrix& batch) -> Vector {
    const Matrix scaled = scale(batch);
    Vector deviations = beyond_rows(scaled).cwiseMax(between_levels(scaled));
    for (Index j = 0; j < new_labels_.size(); ++j)
      deviations = deviations.cwiseMax(new_labels_[j] * batch.col(j));
    return deviations;
  });
}

// What the rows miss is as likely broad as fine, so it must not average out of a mean.
Matrix ExtrapolationAllowance::covariance(const Matrix& points) const {
  const Vector deviations = deviation(points);
  if (deviations.isZero(0)) return Matrix::Zero(points.rows(), points.rows());
  const Matrix scaled = scale(points);
  const Matrix squares = squared_distances(scaled, scaled) / static_cast<double>(points.cols());
  return scaled_both_ways((-squares).array().exp(), deviations);
}

Record ExtrapolationAllowance::save() const {
  Record record;
  if (new_labels_.size() > 0) record.set("new_labels", new_labels_);
  return record.set("warps", warp_table(warps_))
      .set("scaling", scaling_.save())
      .set("rows", rows_)
      .set("is_stepped", is_stepped_)
      .set("box", box_)
      .set("radius", radius_)
      .set("error", error_)
      .set("spread", spread_);
}

ExtrapolationAllowance ExtrapolationAllowance::load(const Record& record, Index inputs) {
  ExtrapolationAllowance allowance;
  allowance.warps_ = warps_of(record.matrix("warps", inputs, 3));
  allowance.scaling_ = InputScaling::load(record.child("scaling"));
  allowance.rows_ = record.matrix("rows", std::max<Index>(record.matrix("rows").rows(), 1), inputs);
  allowance.is_stepped_ = record.matrix("is_stepped", inputs, 1);
  allowance.box_ = record.matrix("box", 2, inputs);
  allowance.radius_ = record.number("radius");
  allowance.error_ = record.number("error");
  allowance.spread_ = record.number("spread");
  if (record.has("new_labels")) allowance.new_labels_ = record.matrix("new_labels", inputs, 1);
  if (allowance.scaling_.centre.size() != inputs)
    throw InputError("the stored extent of a model does not fit its inputs");
  return allowance;
}

}  // namespace bifid
