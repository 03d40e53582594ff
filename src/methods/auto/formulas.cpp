// The prediction of a blend as a Formula. Each function mirrors the one that its header names, and
// tests/cli/test_export.py holds the two together.

#include <cmath>
#include <optional>

#include "gp/kernel_formula.hpp"
#include "methods/auto/ladder.hpp"

namespace bifid {
namespace {

/// As Reading.
struct RungFormulas {
  std::optional<Formula> mean;
  std::optional<Formula> error_features;
};

/// As Readings::view().
Formula augmented(const Formula& x, const std::vector<RungFormulas>& rungs, const Rows& links) {
  std::vector<Formula> parts{x};
  for (const Index level : links) parts.push_back(rungs[level].mean.value());
  if (!links.empty() && rungs[links.back()].error_features)
    parts.push_back(rungs[links.back()].error_features.value());
  return Formula::joined(parts);
}

Formula blend_formula(const Blend& blend, const Formula& x,
                      const std::vector<RungFormulas>& rungs) {
  std::vector<Formula> parts;
  for (const auto& [component, weight, links] : blend.parts())
    parts.push_back(component.formula(augmented(x, rungs, links)) * weight);
  return Formula::joined(parts).sum();
}

}  // namespace

Formula Warp::applying(const Formula& value) const {
  if (!is_logarithm()) return value;
  const Formula size = (value * sign).max(0.0);
  const Formula inside = size.max(least).min(most);
  return (inside.log() + (size - inside) / inside) * sign;
}

Formula Warp::restoring(const Formula& warped) const {
  if (!is_logarithm()) return warped;
  const Formula logarithm = warped * sign;
  const Formula inside = logarithm.max(std::log(least)).min(std::log(most));
  return inside.exp() * (1.0 + (logarithm - inside)) * sign;
}

Formula Warp::stretching(const Formula& value) const {
  return is_logarithm() ? (value * sign).max(least).min(most) : Formula(1.0);
}

Formula Frame::feature_formula(const Formula& point) const {
  std::vector<Formula> warped;
  for (Index j = 0; j < std::ssize(warps); ++j)
    warped.push_back(warps[j].applying(point.column(j)));
  std::vector<Formula> parts{scaling.formula(Formula::joined(warped))};
  if (tuning) parts.push_back(tuning->formula(point.segment(0, tuning->inputs())));
  if (error_features > 0) {
    const Formula errors = point.segment(point.width() - error_features, error_features);
    Formula stretch = warps.back().stretching(point.column(low_column()));
    if (warps.back().is_logarithm()) stretch = stretch.max((errors * errors).sum().sqrt() * 2.0);
    parts.push_back(errors * error_factor / stretch);
  }
  return Formula::joined(parts);
}

Formula Frame::restoring(const Formula& scaled, const Formula& point) const {
  const Formula low = point.column(low_column());
  Formula y = output.restoring(scaled);
  if (subtraction == Subtraction::after_warp) y = y + warps.back().applying(low);
  y = output_warp.restoring(y);
  return subtraction == Subtraction::before_warp ? y + low : y;
}

Formula Frame::gain_formula(const Formula& restored, const Formula& point) const {
  const bool is_gap = subtraction == Subtraction::before_warp;
  return output_warp.stretching(is_gap ? restored - point.column(low_column()) : restored) *
         output.spread;
}

Formula FineTuning::formula(const Formula& x) const {
  const std::vector<Formula> values = network_.formulas(input_scaling_.formula(x));
  Formula slopes = Vector(network_.layers.back().weights.transpose());
  for (Index l = network_.hidden_layers(); l > 0; --l)
    slopes = (slopes * (1.0 - values[l] * values[l])).times(network_.layers[l - 1].weights);
  return feature_scaling_.formula(
      Formula::joined({slopes, slopes * values.front(), values[network_.hidden_layers()]}));
}

Formula Component::formula(const Formula& point) const {
  const Formula features = frame_.feature_formula(point);
  std::vector<Formula> scaled;
  scaled.reserve(processes_.size());
  for (const GaussianProcess& process : processes_) scaled.push_back(process.formula(features));
  return frame_.restoring(Formula::joined(scaled), point);
}

Formula LowError::formula(const Formula& point) const {
  const GaussianProcess& process = low_.process(0);
  const Formula scaled = low_.frame().feature_formula(point);
  const Matrix identity = Matrix::Identity(size(), size());
  const Formula covariance = weighted_kernels(process.prior(), scaled, anchors_, identity) -
                             weighted_kernels(process.prior(), scaled, process.rows().x, weights_);
  return covariance.times(widening_ * anchor_factor_.whiten(identity).transpose()) *
         low_.frame().gain_formula(low_.formula(point), point);
}

Formula BlendSurrogate::formula(const Formula& x) const {
  std::vector<RungFormulas> rungs;
  for (const Rung& rung : ladder_.rungs) {
    RungFormulas reading;
    if (rung.blend) reading.mean = blend_formula(*rung.blend, x, rungs);
    if (rung.surrogate) reading.mean = rung.surrogate->formula(x);
    if (rung.error)
      reading.error_features = rung.error->formula(augmented(x, rungs, rung.links_of_error()));
    rungs.push_back(std::move(reading));
  }
  return blend_formula(blend_, x, rungs);
}

}  // namespace bifid
