#include "methods/auto/low_error.hpp"

#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

constexpr Index most_anchors = 40;
/// Below this share of the prior variance, a posterior variance is mostly rounding.
constexpr double least_resolved_share = 1e-11;

Matrix whitened_cross(const GaussianProcess& process, const Matrix& points) {
  return process.observation().factor().whiten(process.prior().between(process.rows().x, points));
}

/// The posterior covariance of the function itself, without the noise of a run.
Matrix latent_covariance(const GaussianProcess& process, const Matrix& points) {
  const Matrix whitened = whitened_cross(process, points);
  return process.prior().between(points, points) - whitened.transpose() * whitened;
}

}  // namespace

LowError::LowError(Component low, Matrix anchors, double widening)
    : low_(std::move(low)),
      anchors_(std::move(anchors)),
      widening_(widening),
      weights_(low_.process(0).observation().factor().unwhiten(
          whitened_cross(low_.process(0), anchors_))),
      anchor_factor_(latent_covariance(low_.process(0), anchors_)) {}

// A Cholesky factorisation with pivoting, of which only the pivots are kept.
std::shared_ptr<const LowError> LowError::anchored_at(const Matrix& points, const Component& low,
                                                      double widening) {
  if (points.rows() == 0) return nullptr;
  const GaussianProcess& process = low.process(0);
  const Matrix scaled = low.frame().features(points);
  Matrix left = latent_covariance(process, scaled);
  const double negligible =
      std::max(1e-3 * left.diagonal().mean(),
               least_resolved_share * process.prior().diagonal(scaled).mean());
  Rows chosen;
  Index pivot = 0;
  while (std::ssize(chosen) < most_anchors && left.diagonal().maxCoeff(&pivot) > negligible) {
    chosen.push_back(pivot);
    const Vector column = left.col(pivot) / std::sqrt(left(pivot, pivot));
    for (Index j = 0; j < left.cols(); ++j) left.col(j) -= column[j] * column;
  }
  if (chosen.empty()) return nullptr;
  return std::make_shared<LowError>(low.only_draw(0), scaled(chosen, every), widening);
}

Matrix LowError::features(const Matrix& points) const {
  const GaussianProcess& process = low_.process(0);
  const Matrix scaled = low_.frame().features(points);
  const Matrix covariance =
      process.prior().between(anchors_, scaled) -
      weights_.transpose() * process.prior().between(process.rows().x, scaled);
  const Vector gain = widening_ * low_.frame().gain(low_.means(points), points);
  return gain.asDiagonal() * anchor_factor_.whiten(covariance).transpose();
}

Record LowError::save() const {
  return Record().set("low", low_.save()).set("anchors", anchors_).set("widening", widening_);
}

std::shared_ptr<const LowError> LowError::load(const Record& record) {
  Component low = Component::load(record.child("low"));
  const Matrix& anchors = record.matrix("anchors");
  if (anchors.cols() != low.frame().feature_count())
    throw InputError("the stored error of a low-fidelity model does not fit its inputs");
  return std::make_shared<LowError>(std::move(low), anchors, record.number("widening"));
}

}  // namespace bifid
