#pragma once

#include "methods/auto/blend.hpp"
#include "methods/auto/calibration.hpp"

namespace bifid {

/// The error that a model expects at new points. A few held-out rows often miss the places where a
/// model is worst, but the model knows where it is unsure.
struct ExpectedError {
  double size = 0;       // root mean square
  double low_share = 0;  // of its square, that comes from the low-fidelity model
};

/// Over these points; 0 of none.
ExpectedError expected_error(const Blend& blend, const Calibration& calibration,
                             const ExtrapolationAllowance& allowance, const Readings& points);

/// The height of a jump of the low fidelity, in units of the high one, or 0 where it has none.
double scaled_jump_height(const Dataset& low, const Dataset& high);

/// What a jump of the low fidelity adds, or 0 where it has none. The high fidelity may jump
/// elsewhere, and n runs that all agree with the low one leave about 1 / 2n of the inputs in doubt.
double error_of_a_displaced_jump(const Dataset& low, const Dataset& high, Index groups);

}  // namespace bifid
