#pragma once

#include <Eigen/Core>
#include <limits>
#include <vector>

namespace bifid {

using Index = Eigen::Index;
/// Rows are samples, columns are inputs or outputs.
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
/// Zero-based row numbers.
using Rows = std::vector<Index>;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

}  // namespace bifid
