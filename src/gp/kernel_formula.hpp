#pragma once

#include "core/formula.hpp"
#include "gp/covariance.hpp"

namespace bifid {

/// For export: prior.between(x, rows) * weights, with weights as [row, column].
Formula weighted_kernels(const Covariance& prior, const Formula& x, const Matrix& rows,
                         const Matrix& weights);

}  // namespace bifid
