#pragma once

#include <string>

#include "core/dataset.hpp"
#include "core/settings.hpp"
#include "nn/training.hpp"

namespace bifid {

/// The "network.", "train.", "bftl1.", "bftl2." and "bfwl." settings.
Schema network_schema();

/// `name` is "fnn" or "resnet". Throws InputError where the settings disagree.
Architecture architecture_of(const Settings& settings, const std::string& name, Index inputs);

/// For the stage on the low-fidelity rows, or for the later or standard one.
TrainingOptions training_options(const Settings& settings, Fidelity stage);

/// Rough seconds. Throws InputError where the stage is past the optimizer's limits.
double stage_cost(const Settings& settings, Fidelity stage, Index parameters, Index rows);

}  // namespace bifid
