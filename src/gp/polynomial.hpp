#pragma once

#include "core/dataset.hpp"
#include "gp/posterior.hpp"

namespace bifid {

/// How many products of total degree 1 to `degree` there are.
double polynomial_terms(Index inputs, Index degree);

/// Bayesian regression on products of orthonormal Legendre polynomials, for inputs in [-1, 1] and
/// a standardised output. The coefficients of each total degree share a normal prior, whose
/// variance is fitted with the noise by maximum likelihood. Returns the posterior at the points.
Normals polynomial_regression(const Dataset& rows, Index degree, const Matrix& points);

}  // namespace bifid
