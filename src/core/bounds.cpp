#include "core/bounds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"

namespace bifid {
namespace {

/// No variable between two limits has a deviation above half their distance.
double largest_deviation(const Bounds& bounds) { return (bounds.upper - bounds.lower) / 2; }

class BoundedSurrogate final : public ScalarSurrogate {
 public:
  BoundedSurrogate(std::shared_ptr<const ScalarSurrogate> inner, const Bounds& bounds)
      : inner_(std::move(inner)), bounds_(bounds) {}

  [[nodiscard]] Bounds bounds() const { return bounds_.narrowed_to(bounds_of(*inner_)); }

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    return bounds_.clamp(inner_->predict(points));
  }

  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    std::optional<Band> band = inner_->band(points);
    if (!band) return {};
    return bounds_.confine(std::move(*band));
  }

  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override {
    std::optional<Matrix> covariance = inner_->covariance(points);
    if (!covariance) return {};
    const double most = largest_deviation(bounds_);
    for (Index i = 0; i < points.rows(); ++i) {
      const double deviation = std::sqrt((*covariance)(i, i));
      if (!(deviation > most)) continue;
      covariance->row(i) *= most / deviation;
      covariance->col(i) *= most / deviation;
    }
    return covariance;
  }

  [[nodiscard]] Formula formula(const Formula& x) const override {
    Formula y = inner_->formula(x);
    if (std::isfinite(bounds_.lower)) y = y.max(bounds_.lower);
    return std::isfinite(bounds_.upper) ? y.min(bounds_.upper) : y;
  }

  [[nodiscard]] Record save() const override {
    Record record = Record().set("kind", "bounded").set("inner", inner_->save());
    if (std::isfinite(bounds_.lower)) record.set("lower", bounds_.lower);
    if (std::isfinite(bounds_.upper)) record.set("upper", bounds_.upper);
    return record;
  }

 private:
  std::shared_ptr<const ScalarSurrogate> inner_;
  Bounds bounds_;
};

}  // namespace

bool Bounds::limits_anything() const { return std::isfinite(lower) || std::isfinite(upper); }

Bounds Bounds::narrowed_to(const Bounds& other) const {
  return {std::clamp(other.lower, lower, upper), std::clamp(other.upper, lower, upper)};
}

Matrix Bounds::clamp(const Matrix& values) const {
  return values.unaryExpr([this](double value) { return std::clamp(value, lower, upper); });
}

Band Bounds::confine(Band band) const {
  const Vector inside = clamp(band.mean);
  for (Vector* end : {&band.lower, &band.upper}) {
    if (end->size() > 0) *end = clamp(*end + (inside - band.mean));
  }
  for (double& deviation : band.deviation) {
    deviation = std::min(deviation, largest_deviation(*this));
  }
  band.mean = inside;
  return band;
}

std::unique_ptr<ScalarSurrogate> bounded(std::shared_ptr<const ScalarSurrogate> inner,
                                         const Bounds& bounds) {
  if (!(bounds.lower < bounds.upper)) {
    throw InputError("the lower bound of an output must be less than its upper bound");
  }
  return std::make_unique<BoundedSurrogate>(std::move(inner), bounds);
}

std::unique_ptr<ScalarSurrogate> load_bounded(const Record& record,
                                              std::shared_ptr<const ScalarSurrogate> inner) {
  Bounds bounds;
  if (record.has("lower")) bounds.lower = record.number("lower");
  if (record.has("upper")) bounds.upper = record.number("upper");
  return bounded(std::move(inner), bounds);
}

Bounds bounds_of(const ScalarSurrogate& surrogate) {
  const auto* wrapper = dynamic_cast<const BoundedSurrogate*>(&surrogate);
  return wrapper != nullptr ? wrapper->bounds() : Bounds{};
}

}  // namespace bifid
