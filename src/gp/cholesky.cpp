#include "gp/cholesky.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"

namespace bifid {

Cholesky::Cholesky(const Matrix& covariance)
    : jitter_(1e-15 * static_cast<double>(covariance.rows())) {
  constexpr double greatest_jitter = 1e-4;
  while (jitter_ < greatest_jitter) {
    throw_if_stopped();
    factor_ = covariance;
    factor_.diagonal() *= 1 + jitter_;
    const Eigen::LLT<Eigen::Ref<Matrix>> in_place(factor_);
    if (in_place.info() == Eigen::Success && factor_.diagonal().allFinite()) return;
    jitter_ *= 10;
  }
  throw ComputeError("a covariance matrix is not positive definite, even with jitter");
}

double Cholesky::log_determinant() const { return 2 * factor_.diagonal().array().log().sum(); }

Vector Cholesky::solve(const Vector& y) const {
  const auto lower = factor_.triangularView<Eigen::Lower>();
  return lower.transpose().solve(lower.solve(y));
}

Matrix Cholesky::whiten(Matrix b) const {
  factor_.triangularView<Eigen::Lower>().solveInPlace(b);
  return b;
}

Matrix Cholesky::unwhiten(Matrix b) const {
  factor_.triangularView<Eigen::Lower>().transpose().solveInPlace(b);
  return b;
}

// From row j down, column j of the inverse depends only on the factor's corner from (j, j) on.
// That takes a third of the work of solving for the whole identity.
Matrix Cholesky::inverse() const {
  constexpr Index panel_width = 32;
  const Index n = factor_.rows();
  Matrix result = Matrix::Identity(n, n);
  for (Index j = 0; j < n; j += panel_width) {
    throw_if_stopped();
    const auto corner = factor_.bottomRightCorner(n - j, n - j).triangularView<Eigen::Lower>();
    auto panel = result.block(j, j, n - j, std::min(panel_width, n - j));
    corner.solveInPlace(panel);
    corner.transpose().solveInPlace(panel);
  }
  for (Index j = 1; j < n; ++j) result.col(j).head(j) = result.row(j).head(j).transpose();
  return result;
}

Observation::Observation(const Matrix& covariance, const Vector& y)
    : factor_(covariance),
      weights_(factor_.solve(y)),
      negative_log_likelihood_((y.dot(weights_) + factor_.log_determinant() +
                                static_cast<double>(y.size()) * std::log(2 * std::numbers::pi)) /
                               2) {}

Matrix Observation::sensitivity() const {
  Matrix result = factor_.inverse();
  for (Index j = 0; j < result.cols(); ++j) {
    result.col(j) = 0.5 * (result.col(j) - weights_[j] * weights_);
  }
  result.diagonal() *= 1 + factor_.jitter();
  return result;
}

Vector Observation::remainder(const Vector& prior, const Matrix& whitened) const {
  const Vector explained = whitened.colwise().squaredNorm();
  return (prior - explained).cwiseMax(0) + factor_.jitter() * prior;
}

Vector Observation::remaining_variance(const Vector& prior, const Matrix& cross) const {
  return remainder(prior, factor_.whiten(cross.transpose()));
}

Matrix Observation::remaining_covariance(const Matrix& prior, const Matrix& cross) const {
  const Matrix whitened = factor_.whiten(cross.transpose());
  Matrix result = prior;
  result.selfadjointView<Eigen::Lower>().rankUpdate(whitened.transpose(), -1);
  result.diagonal() = remainder(prior.diagonal(), whitened);
  return result.selfadjointView<Eigen::Lower>();
}

}  // namespace bifid
