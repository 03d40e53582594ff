#include "methods/member_average.hpp"

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/statistics.hpp"
#include "methods/method.hpp"

namespace bifid {
namespace {

Vector mean_of_members(const Matrix& predictions) {
  Vector sum = Vector::Zero(predictions.rows());
  for (const auto& member : predictions.colwise()) sum += member;
  return sum / static_cast<double>(predictions.cols());
}

/// F, such that F F^T is the covariance.
Matrix member_deviations(const Matrix& predictions, double widening) {
  return (predictions.colwise() - mean_of_members(predictions)) *
         (widening / std::sqrt(predictions.cols() - 1));
}

class MemberAverage final : public ScalarSurrogate {
 public:
  MemberAverage(std::vector<std::unique_ptr<ScalarSurrogate>> members, double widening)
      : members_(std::move(members)), widening_(widening) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    return mean_of_members(predictions(points));
  }

  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    return band_of_members(predictions(points), widening_);
  }

  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override {
    const Matrix deviations = member_deviations(predictions(points), widening_);
    return deviations.lazyProduct(deviations.transpose());
  }

  [[nodiscard]] Formula formula(const Formula& x) const override {
    std::vector<Formula> all;
    all.reserve(members_.size());
    for (const auto& member : members_) all.push_back(member->formula(x));
    return Formula::joined(all).sum() / static_cast<double>(all.size());
  }

  [[nodiscard]] Record save() const override {
    Record members;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      members.set(std::to_string(k), members_[k]->save());
    }
    return Record().set("kind", "members").set("widening", widening_).set("members", members);
  }

 private:
  [[nodiscard]] Matrix predictions(const Matrix& points) const {
    Matrix all(points.rows(), std::ssize(members_));
    for (Index k = 0; k < all.cols(); ++k) all.col(k) = members_[k]->predict(points);
    return all;
  }

  std::vector<std::unique_ptr<ScalarSurrogate>> members_;
  double widening_;
};

}  // namespace

std::unique_ptr<ScalarSurrogate> average_members(
    std::vector<std::unique_ptr<ScalarSurrogate>> members, double widening) {
  if (members.size() < 2) throw InputError("an ensemble needs two members or more");
  return std::make_unique<MemberAverage>(std::move(members), widening);
}

std::unique_ptr<ScalarSurrogate> load_member_average(const Record& record) {
  const Record& saved = record.child("members");
  std::vector<std::unique_ptr<ScalarSurrogate>> members(saved.children().size());
  for (std::size_t k = 0; k < members.size(); ++k) {
    members[k] = load_surrogate(saved.child(std::to_string(k)));
  }
  return average_members(std::move(members), record.number("widening"));
}

Band band_of_members(const Matrix& predictions, double widening) {
  const Vector mean = mean_of_members(predictions);
  const Vector deviation = member_deviations(predictions, widening).rowwise().norm();
  return {mean, deviation, mean - 1.96 * deviation, mean + 1.96 * deviation};
}

double calibrated_widening(const Matrix& predictions, const Vector& truth) {
  const Band band = band_of_members(predictions, 1);
  const std::vector<double> needed =
      sorted_finite((truth - band.mean).cwiseAbs().cwiseQuotient(band.upper - band.mean));
  if (needed.empty()) return 1;
  // A new row falls below the k-th of n with probability k / (n + 1).
  const auto rank =
      static_cast<std::size_t>(std::ceil(0.95 * static_cast<double>(needed.size() + 1)));
  return std::max(needed[std::min(rank, needed.size()) - 1], 1.0);
}

}  // namespace bifid
