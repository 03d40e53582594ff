#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "gp/cholesky.hpp"
#include "gp/posterior.hpp"
#include "gp/rows.hpp"
#include "gp/search.hpp"

namespace bifid {

/// A zero-mean Gaussian process, conditioned on its rows.
class GaussianProcess final : public Posterior {
 public:
  GaussianProcess(Covariance prior, Dataset rows);

  [[nodiscard]] Index inputs() const override { return rows_.x.cols(); }
  [[nodiscard]] Vector mean(const Matrix& points) const override;
  [[nodiscard]] Vector variance(const Matrix& points) const override;
  [[nodiscard]] Matrix covariance(const Matrix& points) const override;

  /// mean() and variance() together, from one evaluation of the kernels.
  [[nodiscard]] Normals predict(const Matrix& points) const;
  /// mean(to) - mean(from), where the two agree in their first `same` columns.
  [[nodiscard]] Vector mean_change(const Matrix& from, const Matrix& to, Index same) const;
  /// Each row as the other rows predict it.
  [[nodiscard]] Normals leave_one_out() const;
  /// Point i as the rows outside the group of row i predict it; see core/groups.hpp.
  [[nodiscard]] Normals leave_group_out(const Matrix& points, const Rows& groups) const;

  [[nodiscard]] const Covariance& prior() const { return prior_; }
  [[nodiscard]] const Dataset& rows() const { return rows_; }
  [[nodiscard]] const Observation& observation() const { return observation_; }

  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;
  static GaussianProcess load(const Record& record);

 private:
  Covariance prior_;
  Dataset rows_;
  Observation observation_;
};

/// The negative log-likelihood in the parameters() of `form`. It refers to both arguments.
Objective gp_likelihood(const Covariance& form, const Dataset& rows);

/// The forms of covariance to try, at their starting values. The most probable one wins.
struct GpOptions {
  std::vector<Covariance> forms;
  SearchOptions search = {};
};

/// The form for which `search` finds the least value, and that minimum.
std::pair<Covariance, Minimum> best_form(const std::vector<Covariance>& forms,
                                         const std::function<Minimum(const Covariance&)>& search);

struct GpFit {
  GaussianProcess process;
  SearchSpace space;  // of the form that won
};

/// With many rows the starts compete on a random few hundred, and the best is refined on all.
GpFit fit_gp(const Dataset& rows, const GpOptions& options, const Random& random);
/// Rough seconds for that.
double gp_fit_cost(Index rows, Index inputs, const GpOptions& options);

}  // namespace bifid
