#pragma once

// The parts of the forward and backward passes that single rows and batches share.

#include "nn/packed_network.hpp"

namespace bifid {

/// What the passes hold for one row. Each array has the layout of the values.
struct RowState {
  Lanes* values;
  /// The activation's slope after the forward pass, and dJ/d(its argument) after the backward one.
  Lanes* deltas;
  Lanes* errors;  // dJ/d(value)

  /// dJ/d(the term that the layer's skip adds).
  [[nodiscard]] const Lanes* skip_errors(const PackedLayer& layer) const {
    return (layer.skip_before_activation ? deltas : errors) + layer.at;
  }
};

/// The states of several rows, at a fixed stride.
class RowStates {
 public:
  RowStates(const PackedNetwork& network, Index rows)
      : values_(network.values), storage_(stride() * rows) {}

  [[nodiscard]] Index stride() const { return 3 * values_; }
  RowState operator[](Index row) {
    Lanes* first = storage_.data() + row * stride();
    return {first, first + values_, first + 2 * values_};
  }

 private:
  Index values_;
  std::vector<Lanes> storage_;
};

struct Activated {
  Lanes value;
  Lanes slope;
};

/// Every activation maps 0 to 0, which keeps spare lanes empty, and NaN to NaN.
[[gnu::always_inline]] inline Activated activate(Activation activation, Lanes x) {
  const Lanes one = broadcast(1);
  if (activation == Activation::elu) {
    const Lanes negative = exp_minus_one(x);
    return {x > 0.F ? x : negative, x > 0.F ? one : negative + 1};
  }
  if (activation == Activation::relu) return {x <= 0.F ? Lanes{} : x, x > 0.F ? one : Lanes{}};
  if (activation == Activation::tanh) {
    const Lanes e = exp_minus_one(x > 0.F ? -2 * x : 2 * x);
    const Lanes value = (x > 0.F ? -e : e) / (e + 2);
    return {value, 1 - value * value};
  }
  return {x, one};
}

/// Stores one panel of a layer's output, given its affine part and its skip's term.
[[gnu::always_inline]] inline void finish_panel(const PackedLayer& layer, Index panel, Lanes affine,
                                                Lanes skip, const RowState& row) {
  if (layer.skip_before_activation) affine += skip;
  auto [value, slope] = activate(layer.activation, affine);
  if (layer.has_skip && !layer.skip_before_activation) value += skip;
  row.values[layer.at + panel] = value;
  row.deltas[layer.at + panel] = slope;
}

/// The first two lanes, or all, of one vector of transpose(matrix) * errors.
template <int count>
[[gnu::always_inline]] inline Lanes transposed_columns(const Lanes* columns, Index stride,
                                                       Index panels, const Lanes* errors) {
  Lanes sums[count];
#pragma GCC unroll 16
  for (int k = 0; k < count; ++k) sums[k] = columns[k] * errors[0];
  for (Index panel = 1; panel < panels; ++panel) {
    columns += stride;
#pragma GCC unroll 16
    for (int k = 0; k < count; ++k) sums[k] += columns[k] * errors[panel];
  }
  if constexpr (count == lane_count) {
    return totals(sums);
  } else {
    return shuffle(total(sums[0]), total(sums[1]), [](int i) { return i == 0 ? 0 : lane_count; });
  }
}

/// One vector of transpose(matrix) * errors. Lanes past the matrix's inputs hold rubbish.
[[gnu::always_inline]] inline Lanes transposed_product(const Lanes* parameters,
                                                       const Panels& matrix, Index panels,
                                                       const Lanes* errors, Index group) {
  const Lanes* columns = parameters + matrix.start + group * lane_count;
  if (matrix.inputs - group * lane_count <= 2)
    return transposed_columns<2>(columns, matrix.stride, panels, errors);
  return transposed_columns<lane_count>(columns, matrix.stride, panels, errors);
}

/// Fills the errors and deltas of the last hidden layer, given dJ/d(output) in every lane.
[[gnu::always_inline]] inline void start_errors(const PackedNetwork& network, Lanes output_error,
                                                const RowState& row) {
  const PackedLayer& last = network.hidden.back();
  for (Index panel = 0; panel < last.panels; ++panel) {
    const Lanes error = output_error * network.parameters[network.output_weights + panel];
    row.errors[last.at + panel] = error;
    row.deltas[last.at + panel] *= error;
  }
}

/// Fills one panel of an earlier layer's, given the error that the next layer's weights pass down.
[[gnu::always_inline]] inline void finish_errors(const PackedNetwork& network,
                                                 const PackedLayer& layer, Index panel, Lanes error,
                                                 const RowState& row) {
  for (const Index target : layer.skips_to) {
    const PackedLayer& later = network.hidden[target];
    const Lanes* errors = row.skip_errors(later);
    error += later.projection.inputs == 0
                 ? errors[panel]
                 : transposed_product(network.parameters.data(), later.projection, later.panels,
                                      errors, panel);
  }
  error = keep_first(error, layer.width - panel * lane_count);
  row.errors[layer.at + panel] = error;
  row.deltas[layer.at + panel] *= error;
}

/// Fills the errors and deltas of the trained layers, given dJ/d(output) in every lane.
[[gnu::always_inline]] inline void back_propagate(const PackedNetwork& network, Lanes output_error,
                                                  const RowState& row) {
  const PackedLayer* first = network.hidden.data() + network.frozen;
  const PackedLayer* last = &network.hidden.back();
  if (first > last) return;
  start_errors(network, output_error, row);
  for (const PackedLayer* above = last; above != first; --above) {
    for (Index panel = 0; panel < above[-1].panels; ++panel) {
      const Lanes error = transposed_product(network.parameters.data(), above->weights,
                                             above->panels, row.deltas + above->at, panel);
      finish_errors(network, above[-1], panel, error, row);
    }
  }
}

}  // namespace bifid
