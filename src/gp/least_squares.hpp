#pragma once

#include "core/matrix.hpp"

namespace bifid {

/// The shortest c that minimises |basis c - y|, so the basis need not have full rank.
Vector least_squares(const Matrix& basis, const Vector& y);

}  // namespace bifid
