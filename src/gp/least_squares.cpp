#include "gp/least_squares.hpp"

#include <Eigen/QR>

namespace bifid {

Vector least_squares(const Matrix& basis, const Vector& y) {
  Eigen::CompleteOrthogonalDecomposition<Matrix> decomposition;
  // Columns that agree to the ten digits of a solver's table count as dependent.
  decomposition.setThreshold(1e-9);
  return decomposition.compute(basis).solve(y);
}

}  // namespace bifid
