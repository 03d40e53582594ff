#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "methods/auto/blend.hpp"
#include "methods/auto/candidate_fit.hpp"

namespace bifid {

/// Candidates with their weights, and how well the whole choice predicts rows that it has not seen.
struct Selection {
  std::vector<Blend::Part> parts;  // the heaviest first
  /// The leading candidates with their shares, for the user.
  std::string description;
  /// For each cheaper level that is used, the share of the candidates that use it.
  std::map<Index, double> level_shares;
  /// Before any calibration.
  Normals held_out;
};

/// The mixture of two choices whose held-out predictions come closest to y. The weight is one more
/// number that is fitted to the rows, which is harmless only where they are many.
Selection stacked_selections(Selection first, Selection second, const Vector& y);

/// Fits candidates that share their outputs, weighs them, and validates that choice.
///
/// Few rows pin down neither hyperparameters nor a cross-validated error, so the blend is then a
/// sample of the Bayesian posterior over hyperparameters, and a candidate's weight follows both its
/// evidence and its leave-one-out error. With more rows each candidate keeps its most probable
/// hyperparameters, and the weights minimise the blend's leave-one-out error (stacking), which does
/// not assume that any candidate is true.
///
/// The errors of the winners would flatter the choice, since they won by those errors. So the
/// cross-validation is nested: for each fold of the rows, the hyperparameters and the weights are
/// found again without it, and each of its rows is then predicted with those from the other groups.
class ModelAveraging {
 public:
  /// A candidate that fails drops out.
  ModelAveraging(const std::vector<Candidate>& candidates, HeldOutRows held_out,
                 const Random& random);
  ModelAveraging(const ModelAveraging&) = delete;
  ModelAveraging& operator=(const ModelAveraging&) = delete;

  /// Of the candidates that use none of these cheaper levels. Throws ComputeError for none.
  [[nodiscard]] Selection select(const Rows& without = {});

 private:
  /// The rows that a fold holds out, and those of the searched rows that it keeps.
  struct Fold {
    Rows held_out;
    Rows kept;
  };

  [[nodiscard]] bool has_few_rows() const;
  [[nodiscard]] Rows pick_counts(const Rows& field, const std::vector<const Score*>& scores) const;
  [[nodiscard]] Rows shortlist(const Rows& field, const Rows& counts, const Fold& fold) const;
  [[nodiscard]] const Score* score_without(Index candidate, Index fold);
  [[nodiscard]] Normals nested_predictions(const Rows& field, const Rows& counts);

  HeldOutRows held_out_;
  Random random_;
  Rows searched_;
  std::vector<CandidateFit> fits_;
  std::vector<Fold> folds_;  // none where the rows are too many for the choice to flatter itself
  std::map<std::pair<Index, Index>, std::optional<Score>> fold_scores_;
};

}  // namespace bifid
