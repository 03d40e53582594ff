#include "core/scaling.hpp"

#include <algorithm>
#include <cmath>

namespace bifid {
namespace {

/// Values that differ by rounding alone count as constant.
bool varies(double least, double most) {
  return most - least > 1e-14 * std::max(std::abs(least), std::abs(most));
}

}  // namespace

InputScaling InputScaling::fit(const Matrix& x) {
  InputScaling scaling{Vector(x.cols()), Vector(x.cols())};
  for (Index j = 0; j < x.cols(); ++j) {
    const double least = x.col(j).minCoeff();
    const double most = x.col(j).maxCoeff();
    scaling.centre[j] = least + (most - least) / 2;
    scaling.factor[j] = varies(least, most) ? 2 / (most - least) : 0;
  }
  return scaling;
}

Matrix InputScaling::apply(const Matrix& x) const {
  Matrix scaled(x.rows(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) scaled.col(j) = (x.col(j).array() - centre[j]) * factor[j];
  return scaled;
}

Record InputScaling::save() const { return Record().set("centre", centre).set("factor", factor); }

InputScaling InputScaling::load(const Record& record) {
  const Vector centre = record.vector("centre");
  return {centre, record.matrix("factor", centre.size(), 1)};
}

OutputScaling OutputScaling::fit(const Vector& y) {
  if (!varies(y.minCoeff(), y.maxCoeff())) return {y[0], 0};
  const double mean = y.mean();
  const Vector centred = y.array() - mean;
  return {mean, centred.stableNorm() / std::sqrt(static_cast<double>(y.size()))};
}

Vector OutputScaling::apply(const Vector& y) const {
  if (spread == 0) return Vector::Zero(y.size());
  return (y.array() - mean) / spread;
}

Vector OutputScaling::restore(const Vector& standardised) const {
  return standardised.array() * spread + mean;
}

Record OutputScaling::save() const { return Record().set("mean", mean).set("spread", spread); }

OutputScaling OutputScaling::load(const Record& record) {
  return {record.number("mean"), record.number("spread")};
}

}  // namespace bifid
