#pragma once

#include "core/matrix.hpp"

namespace bifid {

/// The numbers of `auto` that were tuned, all on the DESIGN problems of tests/benchmarks/trust.py
/// or, for several levels and labels, on those of tests/benchmarks/levels.py, with other seeds than
/// those of the reports. The error and the interval score are flat around each.
struct AutoConstants {
  /// Up to this many rows the candidates are weighed by their evidence, and beyond by stacking.
  Index few_rows = 40;
  /// Draws of hyperparameters in a blend of few rows, over all its candidates.
  Index draws = 32;

  /// With few rows, n of them, a candidate's weight is evidence^evidence_power times
  /// error^(-error_power n). No candidate is true, so the evidence alone would be too sure of one.
  double evidence_power = 0.7;
  double error_power = 0.25;
  /// That error is the hypotenuse of the leave-one-out error and this share of the expected one.
  double probe_share = 0.7;
  /// About this many more candidates read the low fidelity, which must not outvote the others.
  double low_candidates_per_other = 8;
  /// The same for those that read another cheaper level than the closest one, or several.
  double further_candidates_per_other = 32;
  /// Beside the closest level, each other one is expected to add this share of its variance.
  double further_link_variance = 0.05;
  /// A candidate with less than this share of the greatest weight gets none.
  double least_weight = 0.02;

  /// Folds of the nested cross-validation, and the candidates that are fitted again in each.
  Index folds_of_few_rows = 10;
  Index folds_of_many_rows = 5;
  Index shortlist_of_few_rows = 16;
  Index shortlist_of_many_rows = 6;
  int refit_evaluations = 20;
  /// With more groups than this for each hyperparameter, the choice cannot flatter itself.
  Index groups_per_parameter = 12;

  /// With n groups, deviations follow the held-out errors to the power n / (n + this).
  double calibration_groups = 25;
  /// Real errors have longer tails than normal ones, so intervals are at least this much wider.
  double least_margin = 1.15;
  /// From this many groups on, the calibration varies from place to place.
  Index local_groups = 30;

  /// The columns of 0 and 1 that stand for labels span this share of a numeric input's range.
  double label_scale = 0.5;
  /// A cheaper level whose own model has this relative error is noise, and is not built on.
  double noise_error = 0.9;
  /// So many cheaper levels at most are built on together.
  Index most_joint_links = 4;

  /// Pruning may move the mean by this share of a deviation, which adds 0.5% to the error. A
  /// relative change of the variance counts at the second share. These two follow from that, and
  /// are not tuned.
  double pruning_tolerance = 0.1;
  double pruned_variance_weight = 0.5;

  /// A logarithm is followed this over the relative error times further beyond the rows.
  double logarithm_trust = 0.1;
};

inline constexpr AutoConstants auto_constants;

}  // namespace bifid
