#include "gp/sampling.hpp"

#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

/// Central differences of the gradient, wide enough to step over its rounding errors.
Matrix hessian_at(const Objective& objective, const Vector& point) {
  constexpr double step = 0.3;
  Matrix hessian(point.size(), point.size());
  for (Index i = 0; i < point.size(); ++i) {
    Vector moved = point;
    Vector ahead;
    Vector behind;
    moved[i] = point[i] + step;
    objective(moved, &ahead);
    moved[i] = point[i] - step;
    objective(moved, &behind);
    hessian.col(i) = (ahead - behind) / (2 * step);
  }
  return (hessian + hessian.transpose()) / 2;
}

/// Adds the prior's precision until the sum is safely positive definite, so that a flat direction
/// does not pass for a posterior far wider than the prior.
Cholesky firm_curvature(const Matrix& hessian, const Matrix& precision) {
  for (int doublings = 0; doublings < 20; ++doublings) {
    const double share = std::ldexp(0.25, doublings);
    if (is_positive_definite(hessian + (share - 0.5) * precision)) {
      return Cholesky(hessian + (share - 0.25) * precision);
    }
  }
  throw ComputeError("the likelihood has no curvature at its optimum");
}

}  // namespace

HyperPosterior::HyperPosterior(const SearchSpace& space, const Objective& likelihood, Minimum mode)
    : space_(space),
      objective_(space.with_prior(likelihood)),
      mode_(std::move(mode)),
      curvature_(firm_curvature(hessian_at(objective_, mode_.point), space.precision())) {}

double HyperPosterior::log_evidence() const {
  return (Cholesky(space_.precision()).log_determinant() - curvature_.log_determinant()) / 2 -
         mode_.value;
}

Matrix HyperPosterior::draw(Index count, Random random) const {
  const Index size = mode_.point.size();
  // About one independent draw per this many steps, at the best step length of a random walk.
  const Index thinning = 5 * size;
  Matrix steps(size, count * thinning);
  for (double& value : steps.reshaped())
    value = random.normal() * 2 / std::sqrt(static_cast<double>(size));
  steps = curvature_.unwhiten(std::move(steps));

  Matrix draws(size, count);
  Minimum here = mode_;
  for (Index k = 0; k < steps.cols(); ++k) {
    const Vector point = here.point + steps.col(k);
    const double allowance = -std::log(random.uniform());
    if (space_.box().clamp(point) == point) {
      const double value = value_or_infinity(objective_, point);
      if (value < here.value + allowance) here = {point, value};
    }
    draws.col(k / thinning) = here.point;
  }
  return draws;
}

}  // namespace bifid
