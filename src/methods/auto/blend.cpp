#include "methods/auto/blend.hpp"

#include <cmath>
#include <utility>

#include "core/places.hpp"
#include "core/stop.hpp"
#include "data/runs.hpp"

namespace bifid {
namespace {

/// A part that names no links reads the cheapest level, or none.
Rows stored_links(const Record& part, Index extra_columns) {
  if (!part.has("links")) return Rows(extra_columns == 1 ? 1 : 0, 0);
  return as_places(part.vector("links"), most_levels);
}

}  // namespace

Blend::Blend(std::vector<Part> parts, double widening)
    : parts_(std::move(parts)), widening_(widening) {}

bool Blend::feels_low_errors() const {
  return std::ranges::any_of(parts_,
                             [](const Part& it) { return it.component.feels_low_errors(); });
}

Vector Blend::mean(const Readings& points) const {
  throw_if_stopped();
  Vector sum = Vector::Zero(points.x.rows());
  for (const auto& [component, weight, links] : parts_) {
    const Matrix means = component.means(points.view(links).values);
    for (Index draw = 0; draw < means.cols(); ++draw) sum += weight * means.col(draw);
  }
  return sum;
}

Normals Blend::predict(const Readings& points) const {
  Vector sum = Vector::Zero(points.x.rows());
  Mixture mixture(points.x.rows());
  for (const auto& [component, weight, links] : parts_) {
    for (const Normals& posterior : component.posteriors(points.view(links))) {
      sum += weight * posterior.mean;
      mixture.add(posterior, weight);
    }
  }
  return {sum, widening_ * widening_ * mixture.moments().variance};
}

Matrix Blend::covariance(const Readings& points, const std::vector<Matrix>& correlations) const {
  const auto [centre, variances] = predict(points);
  Matrix sum = Matrix::Zero(centre.size(), centre.size());
  for (const auto& [component, weight, links] : parts_) {
    const AugmentedPoints augmented = points.view(links);
    const Matrix gaps = component.means(augmented.values).colwise() - centre;
    Matrix own = component.covariance(augmented, correlations);
    own.noalias() += gaps * gaps.transpose();
    sum += widening_ * widening_ * weight * own;
  }
  sum.diagonal() = variances;
  return sum.selfadjointView<Eigen::Lower>();
}

Record Blend::save() const {
  Record list;
  for (const auto& [component, weight, links] : parts_) {
    Record part = component.save().set("weight", weight);
    if (!links.empty() && links != Rows{0}) part.set("links", as_numbers(links));
    list.set(std::to_string(list.children().size()), std::move(part));
  }
  return Record().set("kind", "blend").set("parts", list).set("widening", widening_);
}

Blend Blend::load(const Record& record, Index inputs) {
  std::vector<Part> parts;
  const Record& list = record.child("parts");
  do {
    const Record& part = list.child(std::to_string(parts.size()));
    Component component = Component::load(part);
    Rows links = stored_links(part, std::ssize(component.frame().warps) - inputs);
    parts.push_back({std::move(component), part.number("weight"), std::move(links)});
  } while (parts.size() < list.children().size());
  return Blend(std::move(parts), record.number("widening"));
}

}  // namespace bifid
