#pragma once

#include "methods/method.hpp"

namespace bifid {

/// The baselines `mean` and `linear`, of the high-fidelity rows alone.
Method mean_method();
Method linear_method();

std::unique_ptr<Surrogate> load_linear(const Record& record);

}  // namespace bifid
