#pragma once

#include <string>
#include <vector>

#include "methods/auto/blend.hpp"
#include "methods/auto/candidates.hpp"

namespace bifid {

/// Candidates with their weights, and how well they predict each row from the others.
struct Selection {
  std::vector<Blend::Part> parts;
  /// The candidates with their shares, for the user.
  std::string description;
  bool uses_low = false;
  /// Its variances are widened already.
  Normals leave_one_out;
  double widening = 1;
};

/// Fits candidates that share their outputs, and weighs them.
///
/// Few rows pin down neither hyperparameters nor a cross-validated error, so the blend is then a
/// sample of the Bayesian posterior over hyperparameters, and a candidate weighs as the root of its
/// evidence over its leave-one-out error. With more rows each candidate keeps its most probable
/// hyperparameters, and the weights minimise the blend's leave-one-out error, which does not assume
/// that any candidate is true.
class Contest {
 public:
  /// `held_out` are the rows' sites, as they would be had the low fidelity not seen those points.
  /// A candidate that fails drops out.
  Contest(const std::vector<Candidate>& candidates, Sites held_out, const Random& random);

  /// Of all candidates, or of those that do not use the low fidelity. Throws ComputeError for none.
  [[nodiscard]] Selection select(bool allow_low) const;

 private:
  struct Entry {
    Candidate candidate;
    Dataset scaled;
    SearchSpace space;
    Vector mode;
    Vector misses = {};     // the leave-one-out errors
    double log_weight = 0;  // with few rows
  };

  [[nodiscard]] Entry fit(const Candidate& candidate) const;
  [[nodiscard]] Component component_of(const Entry& entry, Index count) const;

  Sites held_out_;
  Random random_;
  std::vector<Entry> entries_;
};

}  // namespace bifid
