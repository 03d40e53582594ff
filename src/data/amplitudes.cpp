#include "data/amplitudes.hpp"

namespace bifid {

Matrix amplitude_means(const FieldSurrogate& field, const Matrix& points) {
  if (const auto* joint = dynamic_cast<const Amplitudes*>(field.amplitudes.get()))
    return joint->means(points);
  Matrix means(points.rows(), field.shapes.cols());
  for (Index k = 0; k < means.cols(); ++k)
    means.col(k) = field.amplitudes->output(k)->predict(points);
  return means;
}

Formula field_formula(const FieldSurrogate& field, const Formula& x, const Formula& doubt) {
  std::vector<Formula> parts;
  const auto* joint = dynamic_cast<const Amplitudes*>(field.amplitudes.get());
  if (joint != nullptr && field.shapes.cols() > 0) parts.push_back(joint->formula(x));
  for (Index k = 0; joint == nullptr && k < field.shapes.cols(); ++k)
    parts.push_back(field.amplitudes->output(k)->formula(x));
  parts.push_back(doubt);
  Matrix weights = Matrix::Ones(field.shapes.cols() + 1, field.offset.size());
  weights.topRows(field.shapes.cols()) = field.shapes.transpose();
  return Formula::joined(parts).affine(weights, field.offset);
}

}  // namespace bifid
