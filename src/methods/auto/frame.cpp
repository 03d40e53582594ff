#include "methods/auto/frame.hpp"

#include <algorithm>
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
  return values.unaryExpr([&](double value) {
    const double inside = std::clamp(sign * value, least, most);
    return sign * (std::log(inside) + (sign * value - inside) / inside);
  });
}

Vector Warp::restore(const Vector& warped) const {
  if (!is_logarithm()) return warped;
  return warped.unaryExpr([&, lower = std::log(least), upper = std::log(most)](double value) {
    const double inside = std::clamp(sign * value, lower, upper);
    return sign * std::exp(inside) * (1 + (sign * value - inside));
  });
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

Matrix Frame::features(const Matrix& sites) const { return rounded(scaling.apply(warped(sites))); }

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
  return Record()
      .set("warps", table)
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
  return frame;
}

}  // namespace bifid
