#include "gp/gaussian_process.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/groups.hpp"
#include "core/stop.hpp"
#include "gp/kernel_formula.hpp"

namespace bifid {
namespace {

constexpr Index most_search_rows = 300;
constexpr int refining_evaluations = 30;

}  // namespace

GaussianProcess::GaussianProcess(Covariance prior, Dataset rows)
    : prior_(std::move(prior)),
      rows_(std::move(rows)),
      observation_(prior_.lower(rows_.x), rows_.y) {}

Vector GaussianProcess::mean(const Matrix& points) const {
  return prior_.times(points, rows_.x, observation_.weights());
}

Vector GaussianProcess::variance(const Matrix& points) const { return predict(points).variance; }

Normals GaussianProcess::predict(const Matrix& points) const {
  constexpr Index batch = 160;  // Their kernels then stay in the cache, and share no cache set.
  Normals all{Vector(points.rows()), Vector(points.rows())};
  Matrix cross;
  for (Index first = 0; first < points.rows(); first += batch) {
    const Matrix some = points.middleRows(first, std::min(batch, points.rows() - first));
    all.mean.segment(first, some.rows()) =
        prior_.times(some, rows_.x, observation_.weights(), &cross);
    all.variance.segment(first, some.rows()) =
        observation_.remaining_variance(prior_.diagonal(some), cross);
  }
  return all;
}

Vector GaussianProcess::mean_change(const Matrix& from, const Matrix& to, Index same) const {
  Vector change = Vector::Zero(from.rows());
  for (const Kernel& kernel : prior_.kernels) {
    if (kernel.first + kernel.inputs <= same) continue;
    change += kernel.times(to, rows_.x, observation_.weights()) -
              kernel.times(from, rows_.x, observation_.weights());
  }
  return change;
}

Matrix GaussianProcess::covariance(const Matrix& points) const {
  return observation_.remaining_covariance(prior_.lower(points), prior_.between(points, rows_.x));
}

Normals GaussianProcess::leave_one_out() const {
  const Vector variances = observation_.factor().inverse().diagonal().cwiseInverse();
  return {rows_.y - observation_.weights().cwiseProduct(variances), variances};
}

// With K = L L', a prediction is a dot product of w = L^-1 k and z = L^-1 y. Leaving out rows
// projects both off the span of those columns of L^-1. An orthonormal basis of that span keeps the
// digits that inverting a block of K^-1 would lose where the rows of a group nearly repeat.
Normals GaussianProcess::leave_group_out(const Matrix& points, const Rows& groups) const {
  const Cholesky& factor = observation_.factor();
  const Matrix cross = prior_.between(points, rows_.x);
  Matrix basis = factor.whiten(Matrix::Identity(rows_.size(), rows_.size()));
  const Matrix w = factor.whiten(cross.transpose());
  const Vector z = factor.whiten(rows_.y);
  const Vector prior = prior_.diagonal(points);
  Normals left_out{w.transpose() * z, prior - w.colwise().squaredNorm().transpose()};
  for (const Rows& members : group_members(groups)) {
    throw_if_stopped();
    for (auto row = members.begin(); row != members.end(); ++row) {
      auto direction = basis.col(*row);
      // Gram-Schmidt is accurate when it is done twice.
      for (int pass = 0; pass < 2; ++pass) {
        for (auto earlier = members.begin(); earlier != row; ++earlier)
          direction -= direction.dot(basis.col(*earlier)) * basis.col(*earlier);
      }
      direction.normalize();
      const double along = direction.dot(z);
      for (const Index point : members) {
        const double share = direction.dot(w.col(point));
        left_out.mean[point] -= share * along;
        left_out.variance[point] += share * share;
      }
    }
  }
  left_out.variance = left_out.variance.cwiseMax(prior_.noise) + factor.jitter() * prior;
  return left_out;
}

Formula GaussianProcess::formula(const Formula& x) const {
  return weighted_kernels(prior_, x, rows_.x, observation_.weights());
}

Record GaussianProcess::save() const {
  return Record().set("covariance", prior_.save()).set("rows", save_rows(rows_));
}

GaussianProcess GaussianProcess::load(const Record& record) {
  const Dataset rows = load_rows(record.child("rows"));
  return {Covariance::load(record.child("covariance"), rows.x.cols()), rows};
}

Objective gp_likelihood(const Covariance& form, const Dataset& rows) {
  return [&form, &rows](const Vector& parameters, Vector* gradient) {
    const Covariance covariance = form.with(parameters);
    const Observation observation(covariance.lower(rows.x), rows.y);
    if (gradient != nullptr) *gradient = covariance.gradient(rows.x, observation.sensitivity());
    return observation.negative_log_likelihood();
  };
}

std::pair<Covariance, Minimum> best_form(const std::vector<Covariance>& forms,
                                         const std::function<Minimum(const Covariance&)>& search) {
  std::pair<Covariance, Minimum> best;
  for (const Covariance& form : forms) {
    Minimum found = search(form);
    if (found.value < best.second.value) best = {form, std::move(found)};
  }
  return best;
}

GpFit fit_gp(const Dataset& rows, const GpOptions& options, const Random& random) {
  const Dataset some = at_most(most_search_rows, rows, random.fork("rows"));
  auto [form, best] = best_form(options.forms, [&](const Covariance& rival) {
    return SearchSpace(rival, options.search)
        .search(gp_likelihood(rival, some), options.search, random);
  });
  const SearchSpace space(form, options.search);
  if (some.size() < rows.size()) {
    best = minimise(space.with_prior(gp_likelihood(form, rows)), space.box(), best.point,
                    refining_evaluations);
  }
  return {{form.with(best.point), rows}, space};
}

double gp_fit_cost(Index rows, Index inputs, const GpOptions& options) {
  const auto evaluation = [&](Index count) {
    const auto n = static_cast<double>(count);
    return 1e-5 + n * n * (1e-8 + 3e-10 * static_cast<double>(inputs) + 6e-11 * n);
  };
  const double searches = options.search.starts * static_cast<double>(options.forms.size());
  const double refining = rows > most_search_rows ? refining_evaluations * evaluation(rows) : 0;
  return 40 * searches * evaluation(std::min(rows, most_search_rows)) + refining;
}

}  // namespace bifid
