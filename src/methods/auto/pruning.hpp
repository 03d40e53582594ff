#pragma once

#include "methods/auto/ladder.hpp"

namespace bifid {

/// A blend with the ladder that it reads.
struct PrunedBlend {
  Ladder ladder;
  Blend blend;
};

/// Drops the draws, and the cheaper models' parts and variances, that the predictions hardly need,
/// as each costs time at every point. At the probes, the mean moves by no more than a small share
/// of the deviation, or of `error`, the cross-validated RMSE, where that is less. The variance is
/// kept too.
PrunedBlend pruned(Ladder ladder, const Blend& blend, const Matrix& probes, double error);

}  // namespace bifid
