#pragma once

#include "files/model_file.hpp"
#include "files/uq_file.hpp"

namespace bifid {

/// Where a cheaper level jumps, the surrogate jumps at the same place unless a run shows otherwise,
/// and its intervals hold no doubt about that place. This widens those of the mean and of the
/// probabilities for it, and adds a warning.
void allow_for_displaced_jumps(const FittedModel& model, UqResults& results);

}  // namespace bifid
