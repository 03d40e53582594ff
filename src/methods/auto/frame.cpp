#include "methods/auto/frame.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "bifid/core/error.hpp"
#include "gp/rows.hpp"

namespace bifid {

Warp Warp::logarithm_of(const Vector& values) {
  constexpr double margin = 4;
  if (values.minCoeff() <= 0 && values.maxCoeff() >= 0) return {};
  return {std::copysign(1.0, values[0]), values.cwiseAbs().minCoeff() / margin,
          values.cwiseAbs().maxCoeff() * margin};
}

Vector Warp::apply(const Vector& values) const {
  if (!is_logarithm()) return values;
  const Eigen::ArrayXd sizes = (sign * values).cwiseMax(0);
  const Eigen::ArrayXd inside = sizes.max(least).min(most);
  return sign * (inside.log() + (sizes - inside) / inside);
}

Vector Warp::restore(const Vector& warped) const {
  if (!is_logarithm()) return warped;
  const Eigen::ArrayXd inside = (sign * warped).cwiseMax(std::log(least)).cwiseMin(std::log(most));
  return sign * inside.exp() * (1 + (sign * warped.array() - inside));
}

Vector Warp::shortfall(const Vector& warped) const {
  if (!is_logarithm()) return Vector::Zero(warped.size());
  return warped.unaryExpr([&, low = std::log(least), high = std::log(most)](double value) {
    const double inside = std::clamp(sign * value, low, high);
    const double beyond = std::min(sign * value - inside, 2.0);
    return beyond == 0 ? 0 : std::exp(inside) * (std::expm1(beyond) - beyond);
  });
}

Vector Warp::stretch(const Vector& values) const {
  if (!is_logarithm()) return Vector::Ones(values.size());
  return (sign * values).cwiseMax(least).cwiseMin(most);
}

Matrix warp_table(const std::vector<Warp>& warps) {
  Matrix table(warps.size(), 3);
  for (Index j = 0; j < table.rows(); ++j)
    table.row(j) << warps[j].sign, warps[j].least, warps[j].most;
  return table;
}

std::vector<Warp> warps_of(const Matrix& table) {
  if (!(table.col(1).array() <= table.col(2).array()).all())
    throw InputError("the stored warps of a model are damaged");
  std::vector<Warp> warps(table.rows());
  for (Index j = 0; j < table.rows(); ++j) warps[j] = {table(j, 0), table(j, 1), table(j, 2)};
  return warps;
}

Warp input_warp(const Vector& values) {
  constexpr double harmless = 0.18;
  const auto lopsidedness = [](const Vector& v) {
    return std::abs((v.mean() - v.minCoeff()) / (v.maxCoeff() - v.minCoeff()) - 0.5);
  };
  if (values.minCoeff() == values.maxCoeff()) return {};
  Warp warp = Warp::logarithm_of(values);
  if (!warp.is_logarithm()) return {};
  if (!(lopsidedness(warp.apply(values)) < std::max(lopsidedness(values), harmless))) return {};
  // n uniform draws leave a gap of 4 / n of their range at one end in 2% of designs.
  const auto distinct = static_cast<double>(std::set(values.begin(), values.end()).size());
  const double nearest = values.cwiseAbs().minCoeff();
  warp.nears_zero = lopsidedness(values) < harmless &&
                    nearest * distinct < 4 * (values.maxCoeff() - values.minCoeff());
  if (warp.nears_zero) warp.least = nearest / 2;
  return warp;
}

void Frame::fit(const Matrix& extent, const Dataset& rows) {
  scaling = InputScaling::fit(warped(extent));
  output = OutputScaling::fit(target(rows));
  if (error_features == 0 || output.spread == 0) return;
  // A coefficient of 1 then lets the output follow the low-fidelity model's error in proportion.
  const double low_spread = OutputScaling::fit(warps.back().apply(rows.x.col(low_column()))).spread;
  error_factor =
      subtraction == Subtraction::none && low_spread > 0 ? 1 / low_spread : 1 / output.spread;
}

Matrix Frame::warped(const Matrix& points) const {
  Matrix result(points.rows(), std::ssize(warps));
  for (Index j = 0; j < result.cols(); ++j) result.col(j) = warps[j].apply(points.col(j));
  return result;
}

Vector Frame::subtracted(Subtraction when, const Matrix& points) const {
  if (subtraction != when) return Vector::Zero(points.rows());
  const Vector column = points.col(low_column());
  return when == Subtraction::after_warp ? warps.back().apply(column) : column;
}

Vector Frame::target(const Dataset& rows) const {
  return output_warp.apply(rows.y - subtracted(Subtraction::before_warp, rows.x)) -
         subtracted(Subtraction::after_warp, rows.x);
}

Index Frame::feature_count() const {
  return std::ssize(warps) + (tuning ? tuning->input_features() + tuning->hidden_features() : 0) +
         error_features;
}

Matrix Frame::features(const Matrix& points) const {
  Matrix all(points.rows(), feature_count());
  if (tuning) {
    all.middleCols(std::ssize(warps), all.cols() - std::ssize(warps) - error_features) =
        rounded(tuning->features(points.leftCols(tuning->inputs())));
  }
  return moved_features(std::move(all), points, 0);
}

Matrix Frame::moved_features(Matrix all, const Matrix& points, Index first) const {
  for (Index j = first; j < std::ssize(warps); ++j) {
    all.col(j) =
        rounded((warps[j].apply(points.col(j)).array() - scaling.centre[j]) * scaling.factor[j]);
  }
  if (error_features > 0) {
    const Matrix errors = points.rightCols(error_features);
    Vector stretch = warps.back().stretch(points.col(low_column()));
    // log(f + e) is log f + e / f only where e is the smaller. Near f = 0 that term would blow up.
    if (warps.back().is_logarithm()) stretch = stretch.cwiseMax(2 * errors.rowwise().norm());
    all.rightCols(error_features) =
        rounded((error_factor / stretch.array()).matrix().asDiagonal() * errors);
  }
  return all;
}

Dataset Frame::scale(const Dataset& rows) const {
  return {features(rows.x), rounded(output.apply(target(rows)))};
}

Matrix Frame::restore(Matrix scaled, const Matrix& points) const {
  const Vector before = subtracted(Subtraction::before_warp, points);
  const Vector after = subtracted(Subtraction::after_warp, points);
  for (auto column : scaled.colwise())
    column = output_warp.restore(output.restore(column) + after) + before;
  return scaled;
}

Vector Frame::gain(const Vector& outputs, const Matrix& points) const {
  return output.spread *
         output_warp.stretch(outputs - subtracted(Subtraction::before_warp, points));
}

Vector Frame::cap_variance(const Vector& scaled, const Matrix& points) const {
  if (!doubts_cap) return Vector::Zero(scaled.size());
  return output_warp.shortfall(output.restore(scaled) + subtracted(Subtraction::after_warp, points))
      .cwiseAbs2();
}

// The output's warp is stored after those of the points.
Record Frame::save() const {
  std::vector<Warp> all = warps;
  all.push_back(output_warp);
  Record record;
  if (tuning) record.set("tuning", tuning->save());
  if (doubts_cap) {
    record.set("error_features", static_cast<double>(error_features))
        .set("error_factor", error_factor);
  }
  return record.set("warps", warp_table(all))
      .set("subtraction", static_cast<double>(static_cast<int>(subtraction)))
      .set("scaling", scaling.save())
      .set("output", output.save());
}

Frame Frame::load(const Record& record) {
  Frame frame{.warps = {},
              .output_warp = {},
              .subtraction = static_cast<Subtraction>(record.integer("subtraction")),
              .scaling = InputScaling::load(record.child("scaling")),
              .output = OutputScaling::load(record.child("output"))};
  frame.warps = warps_of(record.matrix("warps", frame.scaling.centre.size() + 1, 3));
  if (frame.scaling.centre.size() == 0) throw InputError("a stored part of a blend has no inputs");
  frame.output_warp = frame.warps.back();
  frame.warps.pop_back();
  frame.doubts_cap = record.has("error_features");
  if (frame.doubts_cap) {
    frame.error_features = record.integer("error_features");
    frame.error_factor = record.number("error_factor");
  }
  if (!record.has("tuning")) return frame;
  frame.tuning = std::make_shared<FineTuning>(FineTuning::load(record.child("tuning")));
  if (frame.tuning->inputs() > std::ssize(frame.warps)) {
    throw InputError("the stored network of a blend has too many inputs");
  }
  return frame;
}

}  // namespace bifid
