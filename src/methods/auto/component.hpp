#pragma once

#include <vector>

#include "gp/gaussian_process.hpp"
#include "methods/auto/frame.hpp"
#include "methods/auto/readings.hpp"

namespace bifid {

/// One model of a blend: Gaussian processes that differ only in their hyperparameters, each set of
/// which is called a draw. Means and variances are in the user's units.
class Component {
 public:
  /// `rows` are scaled by the frame, and `parameters` are [parameter of the form, draw].
  /// `low_share` of the low-fidelity model's variance carries over to the output.
  Component(Frame frame, Covariance form, const Dataset& rows, Matrix parameters, double low_share);

  [[nodiscard]] Index draws() const { return std::ssize(processes_); }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] const GaussianProcess& process(Index draw) const { return processes_[draw]; }
  [[nodiscard]] Component only_draw(Index draw) const;
  /// Whether the errors of the cheaper models add to its variance, and a copy where they do not.
  [[nodiscard]] bool feels_low_errors() const { return low_share_ != 0; }
  [[nodiscard]] Component without_low_errors() const;

  /// [point, draw]
  [[nodiscard]] Matrix means(const Matrix& points) const;
  /// The same, for export.
  [[nodiscard]] Formula formula(const Formula& point) const;
  /// The prediction of each draw.
  [[nodiscard]] std::vector<Normals> posteriors(const AugmentedPoints& points) const;
  /// The same, where point i is predicted without the group of row i.
  [[nodiscard]] std::vector<Normals> leave_group_out(const AugmentedPoints& points,
                                                     const Rows& groups) const;
  /// The sum over the draws, off the diagonal only. `correlations` are as for Blend::covariance().
  [[nodiscard]] Matrix covariance(const AugmentedPoints& points,
                                  const std::vector<Matrix>& correlations) const;

  [[nodiscard]] Record save() const;
  static Component load(const Record& record);

 private:
  [[nodiscard]] std::vector<Matrix> low_effects(const AugmentedPoints& points,
                                                const Matrix& features, const Matrix& scaled) const;
  [[nodiscard]] Matrix low_variances(const AugmentedPoints& points, const Matrix& features,
                                     const Matrix& scaled) const;
  [[nodiscard]] Matrix scaled_means(const Matrix& features) const;
  [[nodiscard]] Normals in_units(const Normals& scaled, const Matrix& points,
                                 const Vector& low_variance) const;

  Frame frame_;
  Covariance form_;
  Matrix parameters_;
  double low_share_;
  std::vector<GaussianProcess> processes_;
};

/// The mean and variance of a mixture of normal distributions at each of some points.
class Mixture {
 public:
  explicit Mixture(Index points);

  void add(const Normals& part, double weight);
  [[nodiscard]] Normals moments() const { return {mean_, squares_ / weight_}; }

 private:
  double weight_ = 0;
  Vector mean_;
  Vector squares_;
};

/// matrix(i, j) factors(i) factors(j)
Matrix scaled_both_ways(Matrix matrix, const Vector& factors);

}  // namespace bifid
