#pragma once

#include <memory>
#include <vector>

#include "methods/field/basis.hpp"
#include "methods/field/mode_kernel.hpp"
#include "methods/field/mode_kriging.hpp"

// The part of a field's fit that maps inputs to amplitudes. Its size does not depend on the nodes.

namespace bifid {

/// Modes that share a kernel.
struct ModeGroup {
  ModeKernel kernel;
  ModeKriging kriging;
  KrigingWeights modes;
};

/// One way to predict a level: kriging of its modes from the inputs and from a cheaper level's
/// field.
struct StageLink {
  Index source = no_source;  // that level
  KernelPoints rows;         // with features where the kernels read that field
  std::vector<ModeGroup> groups = {};
  Matrix mixing = {};  // as LinkRecipe::mixing

  [[nodiscard]] Index mode_count() const;
};

/// One level's amplitudes: the sum of those of its links. A level that is not used has no links.
struct FieldStage {
  std::vector<StageLink> links = {};
  /// [amplitude]: these turn the amplitudes into the features that higher levels read.
  Vector feature_scales = {};
  Rows row_groups = {};  // only known during a fit

  [[nodiscard]] Index group_count() const;
};

/// The stages of a fit by level, cheapest first. Points are [point, column], as KernelPoints::x.
class FieldLadder {
 public:
  explicit FieldLadder(std::vector<std::shared_ptr<const FieldStage>> stages)
      : stages_(std::move(stages)) {}

  [[nodiscard]] const FieldStage& stage(Index level) const { return *stages_[level]; }
  [[nodiscard]] Index size() const { return std::ssize(stages_); }

  /// [level][point, amplitude]. With groups, each point is predicted without its group's rows.
  [[nodiscard]] std::vector<Matrix> amplitudes(const Matrix& x, const Rows& groups = {}) const;
  /// Those of the last level, for export. It must have some.
  [[nodiscard]] Formula formula(const Formula& x) const;
  /// [point, group of modes], over all levels and links in order: the variance that kriging leaves
  /// of a mode of unit variance. `amplitudes` are those at the points.
  [[nodiscard]] Matrix variances(const Matrix& x, const std::vector<Matrix>& amplitudes) const;
  /// The like between the points, summed over the groups with these shares.
  [[nodiscard]] Matrix covariance(const Matrix& x, const Vector& shares) const;

  [[nodiscard]] Record save() const;
  /// Throws InputError for a record that does not fit together.
  static FieldLadder load(const Record& record, Index columns);

 private:
  [[nodiscard]] KernelPoints seen_by(const StageLink& link, const Matrix& x,
                                     const std::vector<Matrix>& amplitudes) const;

  std::vector<std::shared_ptr<const FieldStage>> stages_;
};

}  // namespace bifid
