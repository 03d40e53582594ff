#pragma once

#include <functional>
#include <limits>

#include "core/matrix.hpp"

namespace bifid {

/// Returns the value at a point, and fills the gradient unless that is null. It may throw
/// ComputeError, or return NaN, where it is undefined.
using Objective = std::function<double(const Vector& point, Vector* gradient)>;

struct Box {
  Vector lower;
  Vector upper;

  [[nodiscard]] Vector clamp(const Vector& point) const {
    return point.cwiseMax(lower).cwiseMin(upper);
  }
};

struct Minimum {
  Vector point;
  double value = std::numeric_limits<double>::infinity();
};

/// The value, or infinity where the objective is undefined.
double value_or_infinity(const Objective& objective, const Vector& point,
                         Vector* gradient = nullptr);

/// The best point that a bounded quasi-Newton search meets within so many evaluations. The
/// objective is a negative log-density, so gains of under a thousandth or so end the search.
Minimum minimise(const Objective& objective, const Box& box, const Vector& start, int evaluations);

}  // namespace bifid
