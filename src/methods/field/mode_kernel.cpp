#include "methods/field/mode_kernel.hpp"

#include <algorithm>
#include <cmath>

namespace bifid {
namespace {

using Column = Eigen::ArrayXd;

/// Keeps the covariance positive definite in spite of rounding.
constexpr double mode_jitter = 1e-11;

/// exp(-value), kept clear of the slow subnormal numbers.
Column decay_of(const Column& value) { return (-value.min(60)).exp(); }

/// z, and where asked its slope in each warp. Beyond the runs the warp goes on as a straight line.
Matrix warped_points(const ModeKernel& kernel, const Matrix& x, Matrix* slopes = nullptr) {
  Matrix z(x.rows(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    const double scale = std::exp(kernel.parameters[j]);
    const double warp = kernel.parameters[x.cols() + j];
    const Column inside = x.col(j).array().max(-1).min(1);
    const Column growth = (warp * inside).exp();
    Column curve = inside * (1 + warp * inside * (0.5 + warp * inside / 6));
    Column slope = inside.square() * (0.5 + warp * inside / 3);
    if (std::abs(warp) > ModeKernel::least_warp) {
      curve = (growth - 1) / warp;
      slope = (inside * growth - curve) / warp;
    }
    z.col(j) = scale * (curve + growth * (x.col(j).array() - inside));
    if (slopes != nullptr) slopes->col(j) = scale * slope;
  }
  return z;
}

/// The inner products of the rows of two matrices, and from them their squared distances.
class RowProducts {
 public:
  RowProducts(const Matrix& a, const Matrix& b)
      : products_(a * b.transpose()),
        first_(a.rowwise().squaredNorm()),
        second_(b.rowwise().squaredNorm()) {}

  [[nodiscard]] const Matrix& products() const { return products_; }
  /// From each row of a to row j of b.
  [[nodiscard]] Column squared_distances(Index j) const {
    return (first_ + second_[j] - 2 * products_.col(j).array()).max(0);
  }

 private:
  Matrix products_;
  Column first_;
  Column second_;
};

}  // namespace

double ModeKernel::operator[](Term term) const {
  return std::exp(parameters[2 * columns() + term]);
}

Matrix ModeKernel::warped(const Matrix& x) const { return warped_points(*this, x); }

Matrix ModeKernel::between(const KernelPoints& a, const KernelPoints& b) const {
  const ModeKernel& k = *this;
  const RowProducts inputs(warped_points(k, a.x), warped_points(k, b.x));
  Matrix sum = k[linear] * inputs.products();
  for (Index j = 0; j < sum.cols(); ++j) {
    const Column squares = inputs.squared_distances(j);
    const Column r = (3 * squares).sqrt();
    sum.col(j).array() += k[smooth] * decay_of(squares / 2) + k[rough] * (1 + r) * decay_of(r);
  }
  if (a.features.cols() == 0) return sum;
  const RowProducts fields(a.features, b.features);
  sum += k[source_linear] * fields.products();
  for (Index j = 0; j < sum.cols(); ++j) {
    sum.col(j).array() +=
        k[source_smooth] * decay_of(k[source_scale] / 2 * fields.squared_distances(j));
  }
  return sum;
}

Matrix ModeKernel::covariance(const KernelPoints& points) const {
  Matrix sum = between(points, points);
  sum.diagonal() = variances(points);
  return sum;
}

Vector ModeKernel::variances(const KernelPoints& points) const {
  const ModeKernel& k = *this;
  Column sum = k[linear] * warped_points(k, points.x).rowwise().squaredNorm().array() + k[smooth] +
               k[rough] + k[noise];
  if (points.features.cols() > 0)
    sum += k[source_linear] * points.features.rowwise().squaredNorm().array() + k[source_smooth];
  return sum * (1 + mode_jitter);
}

Vector ModeKernel::gradient(const KernelPoints& points, const Matrix& weights) const {
  const ModeKernel& k = *this;
  const Index n = points.x.rows();
  const Index d = columns();
  Vector result = Vector::Zero(parameters.size());
  const auto of = [&](Term term) -> double& { return result[2 * d + term]; };

  Matrix warp_slopes(n, d);
  const Matrix z = warped_points(k, points.x, &warp_slopes);
  const RowProducts inputs(z, z);
  // The sum's slope in z_i is 2 sum_j pulls_ij z_j.
  Matrix pulls(n, n);
  for (Index j = 0; j < n; ++j) {
    const Column squares = inputs.squared_distances(j);
    const Column r = (3 * squares).sqrt();
    const Column smooth_part = k[smooth] * weights.col(j).array() * decay_of(squares / 2);
    const Column rough_part = k[rough] * weights.col(j).array() * decay_of(r);
    of(smooth) += smooth_part.sum();
    of(rough) += (rough_part * (1 + r)).sum();
    pulls.col(j) = smooth_part + 3 * rough_part;
    pulls(j, j) -= pulls.col(j).sum();
  }
  pulls += k[linear] * weights;
  const Matrix by_z = 2 * pulls * z;
  result.head(d) = by_z.cwiseProduct(z).colwise().sum();
  result.segment(d, d) = by_z.cwiseProduct(warp_slopes).colwise().sum();
  of(linear) = k[linear] * weights.cwiseProduct(inputs.products()).sum();
  of(noise) = k[noise] * weights.trace();
  if (points.features.cols() == 0) return result;

  const RowProducts fields(points.features, points.features);
  of(source_linear) = k[source_linear] * weights.cwiseProduct(fields.products()).sum();
  for (Index j = 0; j < n; ++j) {
    const Column exponent = k[source_scale] / 2 * fields.squared_distances(j);
    const Column part = k[source_smooth] * weights.col(j).array() * decay_of(exponent);
    of(source_smooth) += part.sum();
    of(source_scale) -= (part * exponent).sum();
  }
  return result;
}

Matrix ModeKernel::feature_slopes(const KernelPoints& rows, const Matrix& weights) const {
  const ModeKernel& k = *this;
  const Index n = rows.features.rows();
  const RowProducts fields(rows.features, rows.features);
  // Column j, times the features, is the mean slope of the kernel that is centred on row j.
  Matrix pulls(n, n);
  for (Index j = 0; j < n; ++j) {
    pulls.col(j) = -k[source_smooth] * k[source_scale] / static_cast<double>(n) *
                   decay_of(k[source_scale] / 2 * fields.squared_distances(j));
    pulls(j, j) += k[source_linear] - pulls.col(j).sum();
  }
  return rows.features.transpose() * Matrix(pulls * weights);
}

}  // namespace bifid
