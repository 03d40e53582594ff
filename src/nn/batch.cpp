#include "nn/batch.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "core/stop.hpp"

namespace bifid {
namespace {

/// As many sums as keep both multipliers of a core busy.
constexpr int block = 8;
using Sums = std::array<Lanes, block>;

/// sums[k] += the sum over j < terms of scalars[k * k_stride + j * j_stride] * vectors[j * stride].
[[gnu::always_inline]] inline void add_products(Sums& sums, Index terms, const float* scalars,
                                                Index k_stride, Index j_stride,
                                                const Lanes* vectors, Index stride) {
  for (Index j = 0; j < terms; ++j, scalars += j_stride, vectors += stride) {
#pragma GCC unroll 8
    for (int k = 0; k < block; ++k) sums[k] += scalars[k * k_stride] * *vectors;
  }
}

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
  for_each_tile(std::ssize(rows), [&](Index first, Index count) {
    forward_examples(examples, rows.subspan(first, count));
    Outputs errors = outputs(count);
    for (Index r = 0; r < count; ++r) {
      errors[r] = scale * (errors[r] - examples.target(rows[first + r]));
    }
    add_gradient(std::span(errors).first(count), gradient.data());
  });
}

void Batch::add_output_gradient(const Examples& examples, Index row, std::vector<Lanes>& gradient) {
  const FlushSubnormals flush;
  forward_examples(examples, std::array{row});
  add_gradient(std::array{1.F}, gradient.data());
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

void Batch::forward(const PackedLayer& layer, Index count) {
  const Lanes* parameters = network_.parameters.data();
  const Index stride = rows_.stride();
  for (Index panel = 0; panel < layer.panels; ++panel) {
    // Whole blocks: rows past the count hold old values, and their results are not used.
    for (Index first = 0; first < count; first += block) {
      const Lanes* values = rows_[first].values;
      const auto add_product = [&](Sums& sums, const Panels& matrix) {
        add_products(sums, matrix.inputs, floats(values + matrix.source), stride * lane_count, 1,
                     parameters + matrix.at(panel), 1);
      };
      Sums skips{};
      if (layer.projection.inputs > 0) {
        add_product(skips, layer.projection);
      } else if (layer.has_skip) {
        for (int k = 0; k < block; ++k)
          skips[k] = values[k * stride + layer.projection.source + panel];
      }
      Sums affine;
      affine.fill(parameters[layer.weights.at(panel) + layer.weights.inputs]);
      add_product(affine, layer.weights);
#pragma GCC unroll 8
      for (int k = 0; k < block; ++k)
        finish_panel(layer, panel, affine[k], skips[k], rows_[first + k]);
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

void Batch::add_gradient(std::span<const float> output_errors, Lanes* gradient) {
  const Index count = std::ssize(output_errors);
  const PackedLayer& last = network_.hidden.back();
  for (Index r = 0; r < count; ++r) {
    const RowState row = rows_[r];
    const Lanes error = broadcast(output_errors[r]);
    back_propagate(network_, error, row);
    for (Index panel = 0; panel < last.panels; ++panel) {
      gradient[network_.output_weights + panel] += error * row.values[last.at + panel];
    }
    gradient[network_.output_bias] += keep_first(error, 1);
  }
  for (Index l = network_.frozen; l < std::ssize(network_.hidden); ++l) {
    const PackedLayer& layer = network_.hidden[l];
    for (Index panel = 0; panel < layer.panels; ++panel) {
      const Lanes* deltas = rows_[0].deltas + layer.at + panel;
      add_outer_products(layer.weights, panel, deltas, count, gradient);
      add_outer_products(layer.projection, panel, rows_[0].skip_errors(layer) + panel, count,
                         gradient);
      Lanes biases{};
      for (Index r = 0; r < count; ++r) biases += deltas[r * rows_.stride()];
      gradient[layer.weights.at(panel) + layer.weights.inputs] += biases;
    }
  }
}

void Batch::add_outer_products(const Panels& matrix, Index panel, const Lanes* errors, Index count,
                               Lanes* gradient) {
  const float* inputs = floats(rows_[0].values + matrix.source);
  for (Index first = 0; first < matrix.inputs; first += block) {
    // The last block reads on into the row's state, and those sums are dropped.
    Sums sums{};
    add_products(sums, count, inputs + first, 1, rows_.stride() * lane_count, errors,
                 rows_.stride());
#pragma GCC unroll 8
    for (int k = 0; k < block; ++k) {
      if (first + k < matrix.inputs) gradient[matrix.at(panel) + first + k] += sums[k];
    }
  }
}

}  // namespace bifid
