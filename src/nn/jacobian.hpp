#pragma once

#include <vector>

#include "core/matrix.hpp"

namespace bifid {

/// J[row, parameter], the slopes of a network's output, in factors. The slope in a layer's weight
/// is the weight's input times the slope in its unit's argument. So a layer of m inputs and n units
/// takes m + n numbers for each row, not m n, and J J' takes as much less work.
struct Jacobian {
  /// One matrix of weights, by columns. Its biases count as the weights of an input of 1.
  struct Block {
    Matrix inputs;  // [row, input]
    Matrix slopes;  // [row, unit]

    [[nodiscard]] Index size() const { return inputs.cols() * slopes.cols(); }
  };

  /// In the order of PackedNetwork::trained_places().
  std::vector<Block> blocks;

  [[nodiscard]] Index rows() const { return blocks.front().inputs.rows(); }
  [[nodiscard]] Index parameters() const;

  void scale_rows(const Vector& factors);
  /// J step
  [[nodiscard]] Vector times(const Vector& step) const;
  /// J' values
  [[nodiscard]] Vector transposed_times(const Vector& values) const;
  /// J J', of which the lower triangle is valid.
  [[nodiscard]] Matrix row_products() const;
  /// Adds J'J to the lower triangle.
  void add_parameter_products(Matrix& sum) const;
};

}  // namespace bifid
