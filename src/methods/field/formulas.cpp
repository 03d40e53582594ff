// The amplitudes of a field as a Formula. Each function mirrors the one that its header names, and
// tests/cli/test_export.py holds the two together.

#include <cmath>
#include <optional>

#include "methods/field/input_map.hpp"
#include "methods/field/stage.hpp"

namespace bifid {
namespace {

Formula warped_formula(const ModeKernel& kernel, const Formula& x) {
  std::vector<Formula> z;
  for (Index j = 0; j < x.width(); ++j) {
    const double warp = kernel.parameters[x.width() + j];
    const Formula inside = x.column(j).max(-1.0).min(1.0);
    const Formula power = inside * warp;
    const Formula growth = power.exp();
    const Formula curve = std::abs(warp) > ModeKernel::least_warp
                              ? (growth - 1.0) / warp
                              : inside * (1.0 + power * (0.5 + power / 6.0));
    z.push_back((curve + growth * (x.column(j) - inside)) * std::exp(kernel.parameters[j]));
  }
  return Formula::joined(z);
}

}  // namespace

Formula InputMap::formula(const Formula& x) const {
  const Formula encoded = encoding_.formula(x);
  std::vector<Formula> columns;
  for (Index j = 0; j < log_floors_.size(); ++j) {
    columns.push_back(encoded.column(j));
    if (log_floors_[j] == 0) continue;
    const Formula ratio = columns.back() / log_floors_[j];
    columns.back() = ratio.max(1.0).log() + (ratio.min(1.0) - 1.0);
  }
  return scaling_.formula(Formula::joined(columns));
}

Formula ModeKernel::formula(const Formula& x, const Formula* features,
                            const KernelPoints& b) const {
  const ModeKernel& k = *this;
  const Formula z = warped_formula(k, x);
  const Matrix rows = warped(b.x);
  const Formula squares = z.squared_distances(rows);
  const Formula r = (squares * 3.0).sqrt();
  Formula sum = z.times(k[linear] * rows.transpose()) + (squares * -0.5).exp() * k[smooth] +
                (1.0 + r) * (0.0 - r).exp() * k[rough];
  if (features == nullptr) return sum;
  return sum + features->times(k[source_linear] * b.features.transpose()) +
         (features->squared_distances(b.features) * (-k[source_scale] / 2)).exp() *
             k[source_smooth];
}

Formula FieldLadder::formula(const Formula& x) const {
  std::vector<Formula> all;
  for (const auto& level : stages_) {
    Formula sum = x.filled_with(Vector::Zero(level->feature_scales.size()));
    for (const StageLink& link : level->links) {
      if (link.mixing.size() == 0) continue;
      std::optional<Formula> features;
      if (link.rows.features.cols() > 0)
        features = all[link.source] * stage(link.source).feature_scales;
      std::vector<Formula> parts;
      for (const auto& [kernel, kriging, modes] : link.groups) {
        const Formula cross = kernel.formula(x, features ? &*features : nullptr, link.rows);
        parts.push_back(cross.affine(modes.weights, modes.means));
      }
      if (link.mode_count() < link.mixing.rows()) parts.push_back(all[link.source]);
      sum = sum + Formula::joined(parts).times(link.mixing);
    }
    all.push_back(sum);
  }
  return all.back();
}

}  // namespace bifid
