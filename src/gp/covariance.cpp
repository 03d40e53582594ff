#include "gp/covariance.hpp"

#include <cmath>
#include <string>

namespace bifid {
namespace {

/// The parts of each kernel, then one for the noise.
template <typename Part>
Vector concatenated(const std::vector<Kernel>& kernels, const Part& part, double last) {
  Index size = 1;
  for (const Kernel& kernel : kernels) size += kernel.parameter_count();
  Vector values(size);
  Index next = 0;
  for (const Kernel& kernel : kernels) {
    values.segment(next, kernel.parameter_count()) = part(kernel);
    next += kernel.parameter_count();
  }
  values[next] = last;
  return values;
}

}  // namespace

Vector Covariance::parameters() const {
  return concatenated(
      kernels, [](const Kernel& kernel) { return kernel.parameters(); }, std::log(noise));
}

Covariance Covariance::with(const Vector& logs) const {
  Covariance changed = *this;
  Index next = 0;
  for (Kernel& kernel : changed.kernels) {
    kernel.set_parameters(logs.segment(next, kernel.parameter_count()));
    next += kernel.parameter_count();
  }
  changed.noise = std::exp(logs[next]);
  return changed;
}

Matrix Covariance::between(const Matrix& a, const Matrix& b) const {
  Matrix sum = Matrix::Constant(a.rows(), b.rows(), offset);
  for (const Kernel& kernel : kernels) kernel.add_between(a, b, sum);
  return sum;
}

Matrix Covariance::lower(const Matrix& x) const {
  Matrix sum = Matrix::Constant(x.rows(), x.rows(), offset);
  for (const Kernel& kernel : kernels) kernel.add_lower(x, sum);
  sum.diagonal().array() += noise;
  return sum;
}

Matrix Covariance::within(const Matrix& x) const {
  return lower(x).selfadjointView<Eigen::Lower>();
}

Vector Covariance::diagonal(const Matrix& x) const {
  Vector sum = Vector::Constant(x.rows(), offset + noise);
  for (const Kernel& kernel : kernels) sum += kernel.diagonal(x);
  return sum;
}

Vector Covariance::times(const Matrix& a, const Matrix& b, const Vector& weights,
                         Matrix* cross) const {
  if (cross != nullptr) cross->setConstant(a.rows(), b.rows(), offset);
  Vector sum = Vector::Constant(a.rows(), offset * weights.sum());
  for (const Kernel& kernel : kernels) sum += kernel.times(a, b, weights, cross);
  return sum;
}

Vector Covariance::gradient(const Matrix& x, const Matrix& weights) const {
  return concatenated(
      kernels, [&](const Kernel& kernel) { return kernel.gradient(x, weights); },
      noise * weights.trace());
}

Record Covariance::save() const {
  Record list;
  for (std::size_t i = 0; i < kernels.size(); ++i) list.set(std::to_string(i), kernels[i].save());
  return Record().set("kernels", list).set("offset", offset).set("noise", noise);
}

Covariance Covariance::load(const Record& record, Index columns) {
  Covariance covariance{{}, record.number("offset"), record.number("noise")};
  const Record& list = record.child("kernels");
  for (std::size_t i = 0; i < list.children().size(); ++i) {
    covariance.kernels.push_back(Kernel::load(list.child(std::to_string(i)), columns));
  }
  return covariance;
}

}  // namespace bifid
