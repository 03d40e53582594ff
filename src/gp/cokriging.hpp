#pragma once

#include "gp/gaussian_process.hpp"

namespace bifid {

/// high(x) = rho low(x) + correction(x), of two independent processes. The noise of `low` is that
/// of the low-fidelity rows, and the noise of `correction` that of the high-fidelity rows.
struct JointPrior {
  Covariance low;
  Covariance correction;
  double rho = 1;

  /// Those of low, those of the correction, and rho.
  [[nodiscard]] Vector parameters() const;
  [[nodiscard]] JointPrior with(const Vector& values) const;
};

/// The rows of both fidelities, which need not be nested.
struct JointRows {
  JointRows(const Dataset& low_rows, const Dataset& high_rows);

  Dataset all;  // low, then high
  Matrix high_x;

  [[nodiscard]] Index high_count() const { return high_x.rows(); }
  [[nodiscard]] Index low_count() const { return all.size() - high_count(); }
};

/// The high fidelity, conditioned on the rows of both.
class CoKriging final : public Posterior {
 public:
  CoKriging(JointPrior prior, JointRows rows);

  [[nodiscard]] Index inputs() const override { return rows_.high_x.cols(); }
  [[nodiscard]] Vector mean(const Matrix& points) const override;
  [[nodiscard]] Vector variance(const Matrix& points) const override;
  [[nodiscard]] Matrix covariance(const Matrix& points) const override;

  [[nodiscard]] const JointPrior& prior() const { return prior_; }
  [[nodiscard]] const Observation& observation() const { return observation_; }

  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;
  static CoKriging load(const Record& record);

 private:
  [[nodiscard]] Matrix cross(const Matrix& points) const;

  JointPrior prior_;
  JointRows rows_;
  Observation observation_;
};

/// The joint negative log-likelihood in the parameters() of `form`. It refers to both arguments.
Objective joint_likelihood(const JointPrior& form, const JointRows& rows);

/// The low-fidelity process at the high-fidelity inputs, given its own rows.
struct LowAtHigh {
  Vector mean;
  Matrix covariance;  // without noise
};

struct CorrectionFit {
  Covariance correction;
  double rho = 1;
  SearchSpace space;  // of its parameters and rho
  Names warnings;
};

/// Maximises p(high | low) from several starts.
CorrectionFit fit_correction(const LowAtHigh& low, const Dataset& high, const GpOptions& options,
                             const Random& random);

struct JointHyperparameters {
  JointPrior prior;
  Names warnings;
};

/// p(low, high) = p(low) p(high | low). Each factor is searched from several starts, which is
/// cheap, and then the joint likelihood is maximised in all parameters from there.
JointHyperparameters fit_joint_hyperparameters(const Dataset& low, const Dataset& high,
                                               const GpOptions& low_options,
                                               const GpOptions& correction_options,
                                               const Random& random);

}  // namespace bifid
