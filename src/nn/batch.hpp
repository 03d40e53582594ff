#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/dataset.hpp"
#include "nn/jacobian.hpp"
#include "nn/propagation.hpp"

namespace bifid {

struct PanelProduct;

/// Training rows as the trained layers see them: the frozen layers are evaluated once, here.
class Examples {
 public:
  Examples(const PackedNetwork& network, const Dataset& rows);

  [[nodiscard]] Index size() const { return targets_.size(); }
  [[nodiscard]] float target(Index row) const { return targets_[row]; }
  /// 0 .. size() - 1.
  [[nodiscard]] const Rows& all() const { return all_; }

  void load(Index row, const RowState& state) const {
    const Lanes* fixed = fixed_.data() + row * count_;
    state.values[start_] = fixed[0];  // by itself, as a call to memcpy would cost more
    for (Index k = 1; k < count_; ++k) state.values[start_ + k] = fixed[k];
  }

 private:
  Index start_;
  Index count_;
  std::vector<Lanes> fixed_;  // [row, count_]
  Eigen::VectorXf targets_;
  Rows all_;
};

/// Outputs and gradients of many rows, a tile at a time. It follows the network's parameters as
/// they change. A gradient has the layout of the parameters.
class Batch {
 public:
  static constexpr Index tile_rows = 32;

  explicit Batch(const PackedNetwork& network);

  /// Points are [point, input].
  Vector predict(const Matrix& points);
  /// The values from fixed_start to fixed_end of each point.
  std::vector<Lanes> fixed_values(const Matrix& points);

  /// Output minus target, for every row.
  void residuals(const Examples& examples, Vector& result);
  /// Adds `factor` times the gradient of the mean squared error over `rows`.
  void add_loss_gradient(const Examples& examples, std::span<const Index> rows, float factor,
                         std::vector<Lanes>& gradient);
  /// Of the outputs of so many rows, in the trained parameters.
  Jacobian jacobian(const Examples& examples, Index first_row, Index rows);

 private:
  using Outputs = std::array<float, tile_rows>;

  void forward_points(const Matrix& points, Index first, Index count, Index layers);
  void forward_examples(const Examples& examples, std::span<const Index> rows);
  void forward(const PackedLayer& layer, Index count);
  Outputs outputs(Index count);
  /// Of the states of the tile's first rows, from one place in each on, with panels of vectors.
  [[nodiscard]] PanelProduct row_product(const Lanes* of_first_row, Index count, Index terms,
                                         const Lanes* vectors, Index panel_stride) const;
  void transpose_weights();
  /// These two are of the tile's first rows, given dJ/d(output) of each.
  void backward(std::span<const float> output_errors, bool is_transposed);
  void add_gradient(std::span<const float> output_errors, Lanes* gradient);
  void add_outer_products(const Panels& matrix, Index panels, const Lanes* errors, Index count,
                          Lanes* gradient);

  const PackedNetwork& network_;
  RowStates rows_;
  /// The weights of the trained layers but the first, last layer first: [panel of inputs, unit].
  std::vector<Lanes> transposed_;
};

}  // namespace bifid
