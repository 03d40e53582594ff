#include "methods/auto/frame.hpp"

#include <cmath>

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

Vector Warp::stretch(const Vector& values) const {
  if (!is_logarithm()) return Vector::Ones(values.size());
  return (sign * values).cwiseMax(least).cwiseMin(most);
}

void Frame::fit(const Matrix& extent, const Dataset& rows) {
  scaling = InputScaling::fit(warped(extent));
  output = OutputScaling::fit(target(rows));
}

Matrix Frame::warped(const Matrix& sites) const {
  Matrix result(sites.rows(), std::ssize(warps));
  for (Index j = 0; j < result.cols(); ++j) result.col(j) = warps[j].apply(sites.col(j));
  return result;
}

Vector Frame::subtracted(Subtraction when, const Matrix& sites) const {
  if (subtraction != when) return Vector::Zero(sites.rows());
  const Vector column = sites.col(std::ssize(warps) - 1);
  return when == Subtraction::after_warp ? warps.back().apply(column) : column;
}

Vector Frame::target(const Dataset& rows) const {
  return output_warp.apply(rows.y - subtracted(Subtraction::before_warp, rows.x)) -
         subtracted(Subtraction::after_warp, rows.x);
}

Index Frame::feature_count() const {
  return std::ssize(warps) + (tuning ? tuning->input_features() + tuning->hidden_features() : 0);
}

Matrix Frame::features(const Matrix& sites) const {
  Matrix all(sites.rows(), feature_count());
  all.leftCols(std::ssize(warps)) = scaling.apply(warped(sites));
  if (tuning) {
    all.rightCols(all.cols() - std::ssize(warps)) =
        tuning->features(sites.leftCols(tuning->inputs()));
  }
  return rounded(all);
}

Dataset Frame::scale(const Dataset& rows) const {
  return {features(rows.x), rounded(output.apply(target(rows)))};
}

Matrix Frame::restore(Matrix scaled, const Matrix& sites) const {
  const Vector before = subtracted(Subtraction::before_warp, sites);
  const Vector after = subtracted(Subtraction::after_warp, sites);
  for (auto column : scaled.colwise())
    column = output_warp.restore(output.restore(column) + after) + before;
  return scaled;
}

Vector Frame::gain(const Vector& outputs, const Matrix& sites) const {
  return output.spread * output_warp.stretch(outputs - subtracted(Subtraction::before_warp, sites));
}

// The warps are the rows (sign, least, most) of one table, with the output's last.
Record Frame::save() const {
  Matrix table(warps.size() + 1, 3);
  for (Index j = 0; j < table.rows(); ++j) {
    const Warp& warp = j < std::ssize(warps) ? warps[j] : output_warp;
    table.row(j) << warp.sign, warp.least, warp.most;
  }
  Record record;
  if (tuning) record.set("tuning", tuning->save());
  return record.set("warps", table)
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
  const Matrix& table = record.matrix("warps", frame.scaling.centre.size() + 1, 3);
  if (table.rows() < 2 || !(table.col(1).array() <= table.col(2).array()).all()) {
    throw InputError("the stored warps of a model are damaged");
  }
  for (Index j = 0; j < table.rows(); ++j)
    frame.warps.push_back({table(j, 0), table(j, 1), table(j, 2)});
  frame.output_warp = frame.warps.back();
  frame.warps.pop_back();
  if (!record.has("tuning")) return frame;
  frame.tuning = std::make_shared<FineTuning>(FineTuning::load(record.child("tuning")));
  if (frame.tuning->inputs() > std::ssize(frame.warps)) {
    throw InputError("the stored network of a blend has too many inputs");
  }
  return frame;
}

}  // namespace bifid
