#pragma once

#include "core/matrix.hpp"

namespace bifid {

bool is_positive_definite(Matrix symmetric);

/// L L' = K + jitter diag(K). The jitter starts at the size of rounding errors and grows until the
/// factor exists, so repeated and nearly repeated rows are fine.
class Cholesky {
 public:
  /// Reads the lower triangle. Throws ComputeError where no small jitter is enough.
  explicit Cholesky(const Matrix& covariance);

  [[nodiscard]] double jitter() const { return jitter_; }
  [[nodiscard]] double log_determinant() const;
  /// K^-1 y
  [[nodiscard]] Vector solve(const Vector& y) const;
  /// L^-1 b
  [[nodiscard]] Matrix whiten(Matrix b) const;
  /// |L^-1 b|^2 for each row b.
  [[nodiscard]] Vector whitened_squares(const Matrix& rows) const;
  /// L'^-1 b, so that unwhiten(whiten(b)) = K^-1 b.
  [[nodiscard]] Matrix unwhiten(Matrix b) const;
  [[nodiscard]] Matrix inverse() const;

 private:
  Matrix factor_;  // L, with L' above the diagonal
  double jitter_;
};

/// A zero-mean normal distribution with covariance K, of which y was observed.
class Observation {
 public:
  Observation(const Matrix& covariance, const Vector& y);

  [[nodiscard]] const Cholesky& factor() const { return factor_; }
  /// K^-1 y
  [[nodiscard]] const Vector& weights() const { return weights_; }
  [[nodiscard]] double negative_log_likelihood() const { return negative_log_likelihood_; }
  /// Its derivative in K: (K^-1 - weights weights') / 2.
  [[nodiscard]] Matrix sensitivity() const;

  /// What is left of the prior of other points, whose covariance with y is cross[point, row].
  /// It includes the jitter, under which the subtraction leaves only rounding errors.
  [[nodiscard]] Vector remaining_variance(const Vector& prior, const Matrix& cross) const;
  [[nodiscard]] Matrix remaining_covariance(const Matrix& prior, const Matrix& cross) const;

 private:
  [[nodiscard]] Vector remainder(const Vector& prior, const Vector& explained) const;

  Cholesky factor_;
  Vector weights_;
  double negative_log_likelihood_;
};

}  // namespace bifid
