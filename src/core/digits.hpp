#pragma once

#include <string>

namespace bifid {

/// The value with six significant digits, or with as many more as it takes to show a change of
/// `resolution`: 101325.0372 rather than 101325. A resolution that is 0 or NaN asks for no more.
std::string format_resolved(double value, double resolution);

/// The value down to the second significant digit of its uncertainty: -6.2338 for +-0.0042. Where
/// that is 0 or NaN, it has six digits.
std::string format_uncertain(double value, double uncertainty);

}  // namespace bifid
