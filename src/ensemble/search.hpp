#pragma once

#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "ensemble/ledger.hpp"
#include "ensemble/plan.hpp"

namespace bifid {

/// The paper's choice of an architecture: try each width at a depth, and add a layer for as long as
/// the best error falls. Each depth is a small replication study on low-fidelity rows alone, so no
/// value that a study reports on has a say in the choice.
class ArchitectureSearch {
 public:
  struct Candidate {
    Index depth = 0;
    Index width = 0;
    double rmse = not_a_number;  // the mean over the draws and outputs; NaN if any failed
  };

  ArchitectureSearch(Settings settings, const Pools& pools);

  /// Its "high-fidelity" pool holds the low-fidelity rows.
  [[nodiscard]] const Pools& pools() const { return pools_; }
  [[nodiscard]] bool finished() const;
  [[nodiscard]] Plan next_plan() const;
  /// Takes the complete results of next_plan().
  void score(const Ledger& ledger);

  [[nodiscard]] const std::vector<Candidate>& candidates() const { return candidates_; }
  /// The best candidate, as a value of network.hidden. Throws InputError where all failed.
  [[nodiscard]] std::string choice() const;

 private:
  [[nodiscard]] const Candidate& best() const;

  Settings settings_;
  Pools pools_;
  Index depth_ = 0;  // the last one scored
  std::vector<Candidate> candidates_;
};

}  // namespace bifid
