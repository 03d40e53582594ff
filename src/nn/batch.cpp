#include "nn/batch.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "core/stop.hpp"
#include "nn/panel_product.hpp"

namespace bifid {
namespace {

/// Calls work(first, count) for each tile of `rows` rows.
template <typename Work>
void for_each_tile(Index rows, Work work) {
  const FlushSubnormals flush;
  for (Index first = 0; first < rows; first += Batch::tile_rows) {
    throw_if_stopped();
    work(first, std::min(Batch::tile_rows, rows - first));
  }
}

}  // namespace

Examples::Examples(const PackedNetwork& network, const Dataset& rows)
    : start_(network.fixed_start),
      count_(network.fixed_end - network.fixed_start),
      fixed_(Batch(network).fixed_values(rows.x)),
      targets_(rows.y.cast<float>()),
      all_(rows.size()) {
  std::iota(all_.begin(), all_.end(), 0);
}

Batch::Batch(const PackedNetwork& network) : network_(network), rows_(network, tile_rows) {
  Index vectors = 0;
  for (Index l = network.frozen + 1; l < std::ssize(network.hidden); ++l)
    vectors += network.hidden[l - 1].panels * network.hidden[l].width;
  transposed_.resize(vectors);
}

Vector Batch::predict(const Matrix& points) {
  Vector result(points.rows());
  for_each_tile(points.rows(), [&](Index first, Index count) {
    forward_points(points, first, count, std::ssize(network_.hidden));
    std::copy_n(outputs(count).begin(), count, result.begin() + first);
  });
  return result;
}

std::vector<Lanes> Batch::fixed_values(const Matrix& points) {
  std::vector<Lanes> fixed;
  fixed.reserve(points.rows() * (network_.fixed_end - network_.fixed_start));
  for_each_tile(points.rows(), [&](Index first, Index count) {
    forward_points(points, first, count, network_.frozen);
    for (Index r = 0; r < count; ++r) {
      const Lanes* values = rows_[r].values;
      fixed.insert(fixed.end(), values + network_.fixed_start, values + network_.fixed_end);
    }
  });
  return fixed;
}

void Batch::residuals(const Examples& examples, Vector& result) {
  result.resize(examples.size());
  for_each_tile(examples.size(), [&](Index first, Index count) {
    forward_examples(examples, std::span(examples.all()).subspan(first, count));
    const Outputs tile = outputs(count);
    for (Index r = 0; r < count; ++r) result[first + r] = tile[r] - examples.target(first + r);
  });
}

void Batch::add_loss_gradient(const Examples& examples, std::span<const Index> rows, float factor,
                              std::vector<Lanes>& gradient) {
  const float scale = 2 * factor / static_cast<float>(rows.size());
  // A transposed copy of the weights costs about as much as it saves on one tile.
  const bool transposes = std::ssize(rows) > tile_rows;
  if (transposes) transpose_weights();
  for_each_tile(std::ssize(rows), [&](Index first, Index count) {
    forward_examples(examples, rows.subspan(first, count));
    Outputs errors = outputs(count);
    for (Index r = 0; r < count; ++r) {
      errors[r] = scale * (errors[r] - examples.target(rows[first + r]));
    }
    backward(std::span(errors).first(count), transposes);
    add_gradient(std::span(errors).first(count), gradient.data());
  });
}

Jacobian Batch::jacobian(const Examples& examples, Index first_row, Index rows) {
  Jacobian result;
  const auto add_block = [&](Index inputs, Index units) {
    result.blocks.push_back({Matrix::Ones(rows, inputs), Matrix::Ones(rows, units)});
  };
  const auto trained = std::span(network_.hidden).subspan(network_.frozen);
  for (const PackedLayer& layer : trained) {
    add_block(layer.weights.inputs + 1, layer.width);
    if (layer.projection.inputs > 0) add_block(layer.projection.inputs, layer.width);
  }
  const PackedLayer& last = network_.hidden.back();
  add_block(last.width + 1, 1);

  Outputs ones;
  ones.fill(1);
  transpose_weights();
  for_each_tile(rows, [&](Index first, Index count) {
    forward_examples(examples, std::span(examples.all()).subspan(first_row + first, count));
    backward(std::span(ones).first(count), true);
    const auto copy = [&](const Lanes* from, Index columns, Matrix& to) {
      for (Index j = 0; j < columns; ++j) {
        for (Index r = 0; r < count; ++r) to(first + r, j) = floats(from + r * rows_.stride())[j];
      }
    };
    const RowState row = rows_[0];
    auto block = result.blocks.begin();
    for (const PackedLayer& layer : trained) {
      copy(row.values + layer.weights.source, layer.weights.inputs, block->inputs);
      copy(row.deltas + layer.at, layer.width, block++->slopes);
      if (layer.projection.inputs == 0) continue;
      copy(row.values + layer.projection.source, layer.projection.inputs, block->inputs);
      copy(row.skip_errors(layer), layer.width, block++->slopes);
    }
    copy(row.values + last.at, last.width, block->inputs);
  });
  return result;
}

void Batch::forward_points(const Matrix& points, Index first, Index count, Index layers) {
  for (Index input = 0; input < points.cols(); ++input) {
    for (Index r = 0; r < count; ++r) {
      floats(rows_[r].values)[input] = static_cast<float>(points(first + r, input));
    }
  }
  for (Index l = 0; l < layers; ++l) forward(network_.hidden[l], count);
}

void Batch::forward_examples(const Examples& examples, std::span<const Index> rows) {
  for (Index r = 0; r < std::ssize(rows); ++r) examples.load(rows[r], rows_[r]);
  for (Index l = network_.frozen; l < std::ssize(network_.hidden); ++l) {
    forward(network_.hidden[l], std::ssize(rows));
  }
}

PanelProduct Batch::row_product(const Lanes* of_first_row, Index count, Index terms,
                                const Lanes* vectors, Index panel_stride) const {
  return {count, terms,   floats(of_first_row), rows_.stride() * lane_count,
          1,     vectors, panel_stride,         1};
}

void Batch::forward(const PackedLayer& layer, Index count) {
  const Lanes* parameters = network_.parameters.data();
  const auto product_with = [&](const Panels& matrix) {
    return row_product(rows_[0].values + matrix.source, count, matrix.inputs,
                       parameters + matrix.start, matrix.stride);
  };
  // The layer's errors are free until the backward pass, and hold the projected skip meanwhile.
  if (layer.projection.inputs > 0) {
    product_with(layer.projection).each(layer.panels, [&](Index panel, Index r, Lanes sum) {
      rows_[r].errors[layer.at + panel] = sum;
    });
  }
  product_with(layer.weights).each(layer.panels, [&](Index panel, Index r, Lanes sum) {
    rows_[r].values[layer.at + panel] = sum;
  });
  const PackedLayer fixed{layer.width,
                          layer.panels,
                          layer.at,
                          layer.activation,
                          {},
                          layer.has_skip,
                          layer.skip_before_activation,
                          {},
                          {}};
  for (Index panel = 0; panel < layer.panels; ++panel) {
    const Lanes biases = parameters[layer.weights.at(panel) + layer.weights.inputs];
    const RowState first = rows_[0];
    const Lanes* skips = layer.projection.inputs > 0 ? first.errors + layer.at
                                                     : first.values + layer.projection.source;
    for (Index r = 0, at = 0, stride = rows_.stride(); r < count; ++r, at += stride) {
      finish_panel(fixed, panel, first.values[at + fixed.at + panel] + biases, skips[at + panel],
                   {first.values + at, first.deltas + at, first.errors + at});
    }
  }
}

Batch::Outputs Batch::outputs(Index count) {
  const PackedLayer& last = network_.hidden.back();
  const Lanes* weights = network_.parameters.data() + network_.output_weights;
  Outputs result;
  for (Index first = 0; first < count; first += lane_count) {
    Lanes sums[lane_count];
    std::fill_n(sums, lane_count, network_.parameters[network_.output_bias]);
    for (Index panel = 0; panel < last.panels; ++panel) {
#pragma GCC unroll 16
      for (int k = 0; k < lane_count; ++k) {
        sums[k] += weights[panel] * rows_[first + k].values[last.at + panel];
      }
    }
    const Lanes group = totals(sums);
    std::memcpy(&result[first], &group, sizeof group);
  }
  return result;
}

void Batch::transpose_weights() {
  Lanes* next = transposed_.data();
  for (Index l = std::ssize(network_.hidden) - 1; l > network_.frozen; --l) {
    const PackedLayer& layer = network_.hidden[l];
    for (Index group = 0; group < network_.hidden[l - 1].panels; ++group) {
      for (Index unit = 0; unit < layer.width; ++unit, ++next) {
        const Lanes* from =
            network_.parameters.data() + layer.weights.at(unit / lane_count) + group * lane_count;
        // Lanes past the inputs hold other parameters, and the errors there are dropped.
#pragma GCC unroll 16
        for (int k = 0; k < lane_count; ++k) floats(next)[k] = floats(from + k)[unit % lane_count];
      }
    }
  }
}

void Batch::backward(std::span<const float> output_errors, bool is_transposed) {
  const Index count = std::ssize(output_errors);
  if (!is_transposed || network_.frozen + 1 >= std::ssize(network_.hidden)) {
    for (Index r = 0; r < count; ++r)
      back_propagate(network_, broadcast(output_errors[r]), rows_[r]);
    return;
  }
  for (Index r = 0; r < count; ++r) start_errors(network_, broadcast(output_errors[r]), rows_[r]);
  const Lanes* weights = transposed_.data();
  for (Index l = std::ssize(network_.hidden) - 1; l > network_.frozen; --l) {
    const PackedLayer& above = network_.hidden[l];
    const PackedLayer& layer = network_.hidden[l - 1];
    row_product(rows_[0].deltas + above.at, count, above.width, weights, above.width)
        .each(layer.panels,
              [&](Index panel, Index r, Lanes sum) { rows_[r].errors[layer.at + panel] = sum; });
    for (Index r = 0; r < count; ++r) {
      const RowState row = rows_[r];
      for (Index panel = 0; panel < layer.panels; ++panel)
        finish_errors(network_, layer, panel, row.errors[layer.at + panel], row);
    }
    weights += layer.panels * above.width;
  }
}

void Batch::add_gradient(std::span<const float> output_errors, Lanes* gradient) {
  const Index count = std::ssize(output_errors);
  const PackedLayer& last = network_.hidden.back();
  for (Index panel = 0; panel < last.panels; ++panel) {
    Lanes sum{};
    for (Index r = 0; r < count; ++r) sum += output_errors[r] * rows_[r].values[last.at + panel];
    gradient[network_.output_weights + panel] += sum;
  }
  gradient[network_.output_bias][0] += std::reduce(output_errors.begin(), output_errors.end());
  for (Index l = network_.frozen; l < std::ssize(network_.hidden); ++l) {
    const PackedLayer& layer = network_.hidden[l];
    add_outer_products(layer.weights, layer.panels, rows_[0].deltas + layer.at, count, gradient);
    add_outer_products(layer.projection, layer.panels, rows_[0].skip_errors(layer), count,
                       gradient);
    for (Index panel = 0; panel < layer.panels; ++panel) {
      const Lanes* deltas = rows_[0].deltas + layer.at + panel;
      Lanes biases{};
      for (Index r = 0; r < count; ++r) biases += deltas[r * rows_.stride()];
      gradient[layer.weights.at(panel) + layer.weights.inputs] += biases;
    }
  }
}

void Batch::add_outer_products(const Panels& matrix, Index panels, const Lanes* errors, Index count,
                               Lanes* gradient) {
  const float* inputs = floats(rows_[0].values + matrix.source);
  const Index stride = rows_.stride();
  // The last block reads on into the row's state, and those sums are dropped.
  PanelProduct{matrix.inputs, count, inputs, 1, stride * lane_count, errors, 1, stride}.each(
      panels, [gradient, matrix](Index panel, Index input, Lanes sum) {
        if (input < matrix.inputs) gradient[matrix.at(panel) + input] += sum;
      });
}

}  // namespace bifid
