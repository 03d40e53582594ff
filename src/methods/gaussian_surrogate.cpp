#include "methods/gaussian_surrogate.hpp"

#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/special_functions.hpp"
#include "gp/cokriging_chain.hpp"

namespace bifid {
namespace {

std::unique_ptr<const Posterior> load_posterior(const Record& record) {
  if (record.has("links")) return std::make_unique<CoKrigingChain>(CoKrigingChain::load(record));
  if (record.has("rho")) return std::make_unique<CoKriging>(CoKriging::load(record));
  return std::make_unique<GaussianProcess>(GaussianProcess::load(record));
}

}  // namespace

Band normal_band(Vector mean, Vector deviation) {
  Vector lower = mean - band_deviations * deviation;
  Vector upper = mean + band_deviations * deviation;
  return {std::move(mean), std::move(deviation), std::move(lower), std::move(upper)};
}

double student_widening(double degrees_of_freedom) {
  return student_quantile(degrees_of_freedom, 0.975) / band_deviations;
}

GaussianSurrogate::GaussianSurrogate(InputScaling inputs, OutputScaling output,
                                     std::unique_ptr<const Posterior> posterior, double widening)
    : inputs_(std::move(inputs)),
      output_(output),
      posterior_(std::move(posterior)),
      widening_(widening) {}

Vector GaussianSurrogate::predict(const Matrix& points) const {
  return output_.restore(posterior_->mean(inputs_.apply(points)));
}

std::optional<Band> GaussianSurrogate::band(const Matrix& points) const {
  return normal_band(predict(points), widening_ * output_.spread *
                                          posterior_->variance(inputs_.apply(points)).cwiseSqrt());
}

std::optional<Matrix> GaussianSurrogate::covariance(const Matrix& points) const {
  return std::pow(widening_ * output_.spread, 2) * posterior_->covariance(inputs_.apply(points));
}

Formula GaussianSurrogate::formula(const Formula& x) const {
  return output_.restoring(posterior_->formula(inputs_.formula(x)));
}

Record GaussianSurrogate::save() const {
  return Record()
      .set("kind", "gaussian")
      .set("inputs", inputs_.save())
      .set("output", output_.save())
      .set("posterior", posterior_->save())
      .set("widening", widening_);
}

std::unique_ptr<ScalarSurrogate> load_gaussian(const Record& record) {
  InputScaling inputs = InputScaling::load(record.child("inputs"));
  auto posterior = load_posterior(record.child("posterior"));
  if (posterior->inputs() != inputs.centre.size()) {
    throw InputError("a stored Gaussian process does not fit its inputs");
  }
  return std::make_unique<GaussianSurrogate>(std::move(inputs),
                                             OutputScaling::load(record.child("output")),
                                             std::move(posterior), record.number("widening"));
}

}  // namespace bifid
