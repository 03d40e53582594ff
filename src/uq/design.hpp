#pragma once

#include <string_view>
#include <vector>

#include "core/matrix.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "uq/distribution.hpp"

namespace bifid {

/// "random", "lhs" and "sobol".
Names design_names();

/// `count` points, [point, input], that follow the inputs' distributions. A larger random or Sobol
/// design begins with the smaller one of the same stream; a Latin hypercube does not.
Matrix sample_design(std::string_view design, const std::vector<UncertainInput>& inputs,
                     Index count, Random random);

}  // namespace bifid
