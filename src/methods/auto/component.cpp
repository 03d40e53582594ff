#include "methods/auto/component.hpp"

#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/stop.hpp"

namespace bifid {

Component::Component(Frame frame, Covariance form, const Dataset& rows, Matrix parameters,
                     double low_share)
    : frame_(std::move(frame)),
      form_(std::move(form)),
      parameters_(std::move(parameters)),
      low_share_(low_share) {
  for (Index draw = 0; draw < parameters_.cols(); ++draw) {
    processes_.emplace_back(form_.with(parameters_.col(draw)), rows);
  }
}

Component Component::only_draw(Index draw) const {
  Component one = *this;
  one.parameters_ = parameters_.col(draw);
  one.processes_ = {processes_[draw]};
  return one;
}

Component Component::without_low_errors() const {
  Component sure = *this;
  sure.low_share_ = 0;
  return sure;
}

Matrix Component::scaled_means(const Matrix& features) const {
  Matrix scaled(features.rows(), draws());
  for (Index draw = 0; draw < draws(); ++draw) scaled.col(draw) = processes_[draw].mean(features);
  return scaled;
}

Matrix Component::means(const Matrix& points) const {
  return frame_.restore(scaled_means(frame_.features(points)), points);
}

/// How far each shock moves the output, [point, draw]. `scaled` are the scaled means.
std::vector<Matrix> Component::low_effects(const AugmentedPoints& points, const Matrix& features,
                                           const Matrix& scaled) const {
  if (points.shocks.empty() || low_share_ == 0) return {};
  const Matrix unmoved = frame_.restore(scaled, points.values);
  std::vector<Matrix> effects;
  for (const auto& [level, moves] : points.shocks) {
    const Index first_link = frame_.low_column() + 1 - moves.cols();
    Matrix moved = points.values;
    moved.middleCols(first_link, moves.cols()) += moves;
    const Matrix moved_features = frame_.moved_features(features, moved, first_link);
    Matrix shifted = scaled;
    for (Index draw = 0; draw < draws(); ++draw)
      shifted.col(draw) += processes_[draw].mean_change(features, moved_features, first_link);
    effects.emplace_back(std::sqrt(low_share_) * (frame_.restore(shifted, moved) - unmoved));
  }
  return effects;
}

Matrix Component::low_variances(const AugmentedPoints& points, const Matrix& features,
                                const Matrix& scaled) const {
  Matrix sum = Matrix::Zero(features.rows(), draws());
  for (const Matrix& effect : low_effects(points, features, scaled)) sum += effect.cwiseAbs2();
  return sum;
}

Normals Component::in_units(const Normals& scaled, const Matrix& points,
                            const Vector& low_variance) const {
  const Vector outputs = frame_.restore(scaled.mean, points);
  return {outputs, frame_.gain(outputs, points).cwiseAbs2().cwiseProduct(scaled.variance) +
                       low_variance + frame_.cap_variance(scaled.mean, points)};
}

std::vector<Normals> Component::posteriors(const AugmentedPoints& points) const {
  const Matrix features = frame_.features(points.values);
  std::vector<Normals> all;
  Matrix scaled(features.rows(), draws());
  for (Index draw = 0; draw < draws(); ++draw)
    scaled.col(draw) = all.emplace_back(processes_[draw].predict(features)).mean;
  const Matrix from_low = low_variances(points, features, scaled);
  for (Index draw = 0; draw < draws(); ++draw)
    all[draw] = in_units(all[draw], points.values, from_low.col(draw));
  return all;
}

std::vector<Normals> Component::leave_group_out(const AugmentedPoints& points,
                                                const Rows& groups) const {
  const Matrix features = frame_.features(points.values);
  const Matrix from_low = low_variances(points, features, scaled_means(features));
  std::vector<Normals> all;
  all.reserve(processes_.size());
  for (const GaussianProcess& process : processes_) {
    all.push_back(in_units(process.leave_group_out(features, groups), points.values,
                           from_low.col(std::ssize(all))));
  }
  return all;
}

Matrix Component::covariance(const AugmentedPoints& points,
                             const std::vector<Matrix>& correlations) const {
  const Matrix features = frame_.features(points.values);
  const Matrix scaled = scaled_means(features);
  const Matrix outputs = frame_.restore(scaled, points.values);
  Matrix sum = Matrix::Zero(features.rows(), features.rows());
  for (Index draw = 0; draw < draws(); ++draw) {
    throw_if_stopped();
    const Matrix own = processes_[draw].covariance(features);
    const Vector gains = frame_.gain(outputs.col(draw), points.values);
    for (Index j = 0; j < own.cols(); ++j) sum.col(j) += gains[j] * gains.cwiseProduct(own.col(j));
  }
  const std::vector<Matrix> effects = low_effects(points, features, scaled);
  for (std::size_t k = 0; k < effects.size(); ++k) {
    const Matrix& correlation = correlations[points.shocks[k].level];
    for (Index j = 0; j < correlation.cols(); ++j) {
      for (const auto& effect : effects[k].colwise())
        sum.col(j) += effect[j] * effect.cwiseProduct(correlation.col(j));
    }
  }
  return sum;
}

Record Component::save() const {
  return Record()
      .set("frame", frame_.save())
      .set("form", form_.save())
      .set("rows", save_rows(processes_.front().rows()))
      .set("parameters", parameters_)
      .set("low_share", low_share_);
}

Component Component::load(const Record& record) {
  const Frame frame = Frame::load(record.child("frame"));
  const Dataset rows = load_rows(record.child("rows"));
  const Covariance form = Covariance::load(record.child("form"), rows.x.cols());
  const Matrix& parameters = record.matrix("parameters");
  if (frame.feature_count() != rows.x.cols() || parameters.cols() == 0 ||
      parameters.rows() != form.parameters().size()) {
    throw InputError("a stored part of a blend does not fit its rows");
  }
  return {frame, form, rows, parameters, record.number("low_share")};
}

Mixture::Mixture(Index points) : mean_(Vector::Zero(points)), squares_(Vector::Zero(points)) {}

// West's update, which does not cancel where the parts agree to many digits.
void Mixture::add(const Normals& part, double weight) {
  const Vector gap = part.mean - mean_;
  const double share = weight / (weight_ + weight);
  mean_ += share * gap;
  squares_ += weight * part.variance + weight_ * share * gap.cwiseAbs2();
  weight_ += weight;
}

Matrix scaled_both_ways(Matrix matrix, const Vector& factors) {
  for (Index j = 0; j < matrix.cols(); ++j) matrix.col(j).array() *= factors.array() * factors[j];
  return matrix;
}

}  // namespace bifid
