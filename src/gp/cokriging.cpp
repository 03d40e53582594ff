#include "gp/cokriging.hpp"

#include <algorithm>
#include <utility>

#include "bifid/core/error.hpp"
#include "gp/kernel_formula.hpp"

namespace bifid {
namespace {

/// Both fidelities are standardised, so a larger factor would explain nothing.
constexpr double greatest_rho = 100;
constexpr int joint_evaluations = 30;

Covariance noiseless(Covariance covariance) {
  covariance.noise = 0;
  return covariance;
}

/// The factor on the low-fidelity process in each row.
Vector loadings(double rho, const JointRows& rows) {
  Vector factors = Vector::Ones(rows.all.size());
  factors.tail(rows.high_count()).setConstant(rho);
  return factors;
}

/// The lower triangle of [K_ll K_lh; K_hl K_hh].
Matrix joint_covariance(const JointPrior& prior, const JointRows& rows) {
  const Index high = rows.high_count();
  Matrix joint = noiseless(prior.low).lower(rows.all.x);
  joint.bottomRows(high) *= prior.rho;
  joint.rightCols(high) *= prior.rho;
  joint.bottomRightCorner(high, high) += prior.correction.lower(rows.high_x);
  joint.diagonal().head(rows.low_count()).array() += prior.low.noise;
  return joint;
}

Vector joint_gradient(const JointPrior& prior, const JointRows& rows, Matrix sensitivity) {
  const Index high = rows.high_count();
  const Vector of_correction =
      prior.correction.gradient(rows.high_x, sensitivity.bottomRightCorner(high, high));
  sensitivity.rightCols(high) *= prior.rho;
  const double of_rho =
      2 *
      sensitivity.bottomRows(high).cwiseProduct(prior.low.between(rows.high_x, rows.all.x)).sum();
  sensitivity.bottomRows(high) *= prior.rho;
  Vector of_low = prior.low.gradient(rows.all.x, sensitivity);
  of_low[of_low.size() - 1] = prior.low.noise * sensitivity.diagonal().head(rows.low_count()).sum();
  return (Vector(of_low.size() + of_correction.size() + 1) << of_low, of_correction, of_rho)
      .finished();
}

LowAtHigh low_at_high(const GaussianProcess& low, const Matrix& x) {
  return {low.mean(x), low.observation().remaining_covariance(
                           noiseless(low.prior()).lower(x), low.prior().between(x, low.rows().x))};
}

/// -log p(high | low) in the correction's parameters and rho.
Objective conditional_likelihood(const Covariance& form, const LowAtHigh& low,
                                 const Dataset& high) {
  return [&form, &low, &high](const Vector& parameters, Vector* gradient) {
    const Covariance correction = form.with(parameters);
    const double rho = parameters[parameters.size() - 1];
    const Observation observation(correction.lower(high.x) + rho * rho * low.covariance,
                                  high.y - rho * low.mean);
    if (gradient != nullptr) {
      const Matrix sensitivity = observation.sensitivity();
      gradient->resize(parameters.size());
      *gradient << correction.gradient(high.x, sensitivity),
          2 * rho * sensitivity.cwiseProduct(low.covariance).sum() -
              observation.weights().dot(low.mean);
    }
    return observation.negative_log_likelihood();
  };
}

double regression_slope(const Vector& x, const Vector& y) {
  const Vector centred = x.array() - x.mean();
  return centred.dot(y) / std::max(centred.squaredNorm(), 1e-6);
}

}  // namespace

Vector JointPrior::parameters() const {
  const Vector first = low.parameters();
  const Vector second = correction.parameters();
  return (Vector(first.size() + second.size() + 1) << first, second, rho).finished();
}

JointPrior JointPrior::with(const Vector& values) const {
  return {low.with(values), correction.with(values.tail(values.size() - low.parameters().size())),
          values[values.size() - 1]};
}

JointRows::JointRows(const Dataset& low_rows, const Dataset& high_rows)
    : all(stacked(low_rows, high_rows)), high_x(high_rows.x) {}

CoKriging::CoKriging(JointPrior prior, JointRows rows)
    : prior_(std::move(prior)),
      rows_(std::move(rows)),
      observation_(joint_covariance(prior_, rows_), rows_.all.y) {}

Vector CoKriging::mean(const Matrix& points) const {
  const Vector& weights = observation_.weights();
  return prior_.rho * prior_.low.times(points, rows_.all.x,
                                       weights.cwiseProduct(loadings(prior_.rho, rows_))) +
         prior_.correction.times(points, rows_.high_x, weights.tail(rows_.high_count()));
}

Matrix CoKriging::cross(const Matrix& points) const {
  Matrix result = prior_.low.between(points, rows_.all.x) *
                  (prior_.rho * loadings(prior_.rho, rows_)).asDiagonal();
  result.rightCols(rows_.high_count()) += prior_.correction.between(points, rows_.high_x);
  return result;
}

Vector CoKriging::variance(const Matrix& points) const {
  const Covariance low = noiseless(prior_.low);
  return in_batches(points, [&](const Matrix& batch) {
    return observation_.remaining_variance(
        prior_.rho * prior_.rho * low.diagonal(batch) + prior_.correction.diagonal(batch),
        cross(batch));
  });
}

Matrix CoKriging::covariance(const Matrix& points) const {
  return observation_.remaining_covariance(
      prior_.rho * prior_.rho * noiseless(prior_.low).lower(points) +
          prior_.correction.lower(points),
      cross(points));
}

Formula CoKriging::formula(const Formula& x) const {
  const Vector& weights = observation_.weights();
  const Vector of_low = prior_.rho * weights.cwiseProduct(loadings(prior_.rho, rows_));
  return weighted_kernels(prior_.low, x, rows_.all.x, of_low) +
         weighted_kernels(prior_.correction, x, rows_.high_x, weights.tail(rows_.high_count()));
}

Record CoKriging::save() const {
  return Record()
      .set("low_covariance", prior_.low.save())
      .set("correction_covariance", prior_.correction.save())
      .set("rho", prior_.rho)
      .set("low",
           save_rows({rows_.all.x.topRows(rows_.low_count()), rows_.all.y.head(rows_.low_count())}))
      .set("high", save_rows({rows_.high_x, rows_.all.y.tail(rows_.high_count())}));
}

CoKriging CoKriging::load(const Record& record) {
  const Dataset low = load_rows(record.child("low"));
  const Dataset high = load_rows(record.child("high"));
  const Index columns = high.x.cols();
  if (low.x.cols() != columns) throw InputError("the stored fidelities differ in their inputs");
  return {{Covariance::load(record.child("low_covariance"), columns),
           Covariance::load(record.child("correction_covariance"), columns), record.number("rho")},
          {low, high}};
}

Objective joint_likelihood(const JointPrior& form, const JointRows& rows) {
  return [&form, &rows](const Vector& parameters, Vector* gradient) {
    const JointPrior prior = form.with(parameters);
    const Observation observation(joint_covariance(prior, rows), rows.all.y);
    if (gradient != nullptr) *gradient = joint_gradient(prior, rows, observation.sensitivity());
    return observation.negative_log_likelihood();
  };
}

CorrectionFit fit_correction(const LowAtHigh& low, const Dataset& high, const GpOptions& options,
                             const Random& random) {
  const auto space_of = [&](const Covariance& form) {
    SearchSpace space(form, options.search);
    space.add_coefficient(regression_slope(low.mean, high.y), greatest_rho);
    return space;
  };
  const auto [form, best] = best_form(options.forms, [&](const Covariance& rival) {
    return space_of(rival).search(conditional_likelihood(rival, low, high), options.search, random);
  });
  const SearchSpace space = space_of(form);
  return {form.with(best.point), best.point[best.point.size() - 1], space,
          space.bounds_reached(best.point)};
}

JointHyperparameters fit_joint_hyperparameters(const Dataset& low, const Dataset& high,
                                               const GpOptions& low_options,
                                               const GpOptions& correction_options,
                                               const Random& random) {
  const GpFit low_fit = fit_gp(low, low_options, random.fork("low"));
  const CorrectionFit next = fit_correction(low_at_high(low_fit.process, high.x), high,
                                            correction_options, random.fork("high"));
  const JointPrior start{low_fit.process.prior(), next.correction, next.rho};
  const JointRows rows(low, high);
  SearchSpace space = low_fit.space;
  space += next.space;
  const Minimum joint = minimise(space.with_prior(joint_likelihood(start, rows)), space.box(),
                                 start.parameters(), joint_evaluations);
  return {start.with(joint.point), space.bounds_reached(joint.point)};
}

}  // namespace bifid
