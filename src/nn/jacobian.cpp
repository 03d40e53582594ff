#include "nn/jacobian.hpp"

#include <algorithm>

#include "core/stop.hpp"

namespace bifid {

Index Jacobian::parameters() const {
  Index count = 0;
  for (const Block& block : blocks) count += block.size();
  return count;
}

void Jacobian::scale_rows(const Vector& factors) {
  for (Block& block : blocks) block.slopes.array().colwise() *= factors.array();
}

Vector Jacobian::times(const Vector& step) const {
  Vector sum = Vector::Zero(rows());
  Index next = 0;
  for (const Block& block : blocks) {
    const Matrix weights =
        Eigen::Map<const Matrix>(step.data() + next, block.slopes.cols(), block.inputs.cols());
    const Matrix moves = block.inputs * weights.transpose();
    for (Index unit = 0; unit < moves.cols(); ++unit)
      sum += moves.col(unit).cwiseProduct(block.slopes.col(unit));
    next += block.size();
  }
  return sum;
}

Vector Jacobian::transposed_times(const Vector& values) const {
  Vector result(parameters());
  Index next = 0;
  for (const Block& block : blocks) {
    const Matrix weighted = block.slopes.array().colwise() * values.array();
    const Matrix slopes = weighted.transpose() * block.inputs;
    std::copy_n(slopes.data(), block.size(), result.data() + next);
    next += block.size();
  }
  return result;
}

// A few columns at a time, from the diagonal down.
Matrix Jacobian::row_products() const {
  constexpr Index strip = 48;
  Matrix sum = Matrix::Zero(rows(), rows());
  Matrix inputs;
  Matrix slopes;
  for (Index first = 0; first < rows(); first += strip) {
    throw_if_stopped();
    const Index height = rows() - first;
    const Index width = std::min(strip, height);
    for (const Block& block : blocks) {
      inputs.noalias() =
          block.inputs.bottomRows(height) * block.inputs.middleRows(first, width).transpose();
      slopes.noalias() =
          block.slopes.bottomRows(height) * block.slopes.middleRows(first, width).transpose();
      sum.block(first, first, height, width) += inputs.cwiseProduct(slopes);
    }
  }
  return sum;
}

void Jacobian::add_parameter_products(Matrix& sum) const {
  Matrix whole(rows(), parameters());
  Index next = 0;
  for (const Block& block : blocks) {
    for (const auto& input : block.inputs.colwise()) {
      for (const auto& slope : block.slopes.colwise())
        whole.col(next++) = input.cwiseProduct(slope);
    }
  }
  sum.selfadjointView<Eigen::Lower>().rankUpdate(whole.transpose());
}

}  // namespace bifid
