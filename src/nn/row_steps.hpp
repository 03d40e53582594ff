#pragma once

#include <array>
#include <utility>

#include "core/stop.hpp"
#include "nn/batch.hpp"

namespace bifid {

/// Steps on one random row each. One sweep over the parameters updates them for this row and
/// multiplies them into the next, so no gradient is stored and the forward pass is nearly free.
class RowSteps {
 public:
  RowSteps(PackedNetwork& network, const Examples& examples)
      : network_(network), examples_(examples), rows_(network, 2) {}

  /// next_step(row) gives the step of an update rule. Nothing else may change the parameters
  /// between two calls: the next row's forward pass is carried over, as a fresh one could round
  /// otherwise.
  template <typename NextStep>
  void take(Index steps, Random& random, NextStep next_step) {
    if (steps == 0) return;
    const FlushSubnormals flush;
    RowState state = rows_[taken_ % 2];
    RowState spare = rows_[1 - taken_ % 2];
    if (taken_ == 0) {
      row_ = random.below(examples_.size());
      examples_.load(row_, state);
      output_ = sweep([](Lanes*, Index, auto) {}, Lanes{}, spare, state);
    }

    Index row = row_;
    Lanes output = output_;
    for (Index left = steps - 1; left >= 0; --left) {
      if (left % 64 == 0) throw_if_stopped();
      // The backward pass is linear in the error, so it need not wait for the output.
      back_propagate(network_, broadcast(1), state);
      const auto step = next_step(row);
      const Lanes error = 2 * step.gain * (output - examples_.target(row));
      row = random.below(examples_.size());
      examples_.load(row, spare);
      output = sweep(step, error, state, spare);
      std::swap(state, spare);
    }
    row_ = row;
    output_ = output;
    taken_ += steps;
  }

 private:
  /// Updates the weights of lane_count inputs in a panel whose units fill a quarter of the lanes at
  /// most, as the last 2 of 50 do. Four inputs share each vector meanwhile.
  template <typename Step, int... k>
  [[gnu::always_inline]] void update_narrow(const Step& step, Index place, Lanes error,
                                            Lanes inputs,
                                            std::integer_sequence<int, k...> /*vectors*/) {
    Lanes* weights = network_.parameters.data() + place;
    const Lanes errors = join_quarters(std::array{error, error, error, error}.data());
    ((weights[k] = join_quarters(weights + 4 * k)), ...);
    step(network_.parameters.data(), place,
         std::array{errors * spread_over_quarters<k>(inputs)...});
    const std::array joined{weights[k]...};
    ((weights[4 * k] = take_quarter<0>(joined[k]), weights[4 * k + 1] = take_quarter<1>(joined[k]),
      weights[4 * k + 2] = take_quarter<2>(joined[k]),
      weights[4 * k + 3] = take_quarter<3>(joined[k])),
     ...);
  }

  /// Updates one panel for the row `done`, and returns its product with the inputs of `next`.
  template <typename Step>
  [[gnu::always_inline]] Lanes sweep_panel(const Step& step, const Panels& matrix, Index panel,
                                           bool is_narrow, Lanes error, const RowState& done,
                                           const RowState& next, Lanes sum) {
    const Index start = matrix.at(panel);
    const Index inputs = matrix.inputs;
    Lanes* parameters = network_.parameters.data();
    const float* done_inputs = floats(done.values + matrix.source);
    const float* next_inputs = floats(next.values + matrix.source);
    Lanes odd_sum{};  // two chains of additions, each half as long
    const auto sweep_block = [&]<int... k>(Index i, std::integer_sequence<int, k...>)
        __attribute__((always_inline)) {
      step(parameters, start + i, std::array{error * done_inputs[i + k]...});
      (((k % 2 == 0 ? sum : odd_sum) += parameters[start + i + k] * next_inputs[i + k]), ...);
    };
    Index i = 0;
    while (is_narrow && i + lane_count <= inputs) {
      update_narrow(step, start + i, error, done.values[matrix.source + i / lane_count],
                    std::make_integer_sequence<int, quarter_lanes>{});
      for (int k = 0; k < lane_count; k += 2, i += 2) {
        sum += parameters[start + i] * next_inputs[i];
        odd_sum += parameters[start + i + 1] * next_inputs[i + 1];
      }
    }
    for (; i + 2 <= inputs; i += 2) sweep_block(i, std::make_integer_sequence<int, 2>{});
    if (inputs - i == 1) sweep_block(i, std::make_integer_sequence<int, 1>{});
    return sum + odd_sum;
  }

  /// Returns the output of `next` in every lane.
  template <typename Step>
  [[gnu::always_inline]] Lanes sweep(const Step& step, Lanes output_error, const RowState& done,
                                     const RowState& next) {
    Lanes* parameters = network_.parameters.data();
    const auto update = [&](Index place, Lanes gradient) {
      step(parameters, place, std::array{gradient});
      return parameters[place];
    };
    // The output layer goes first, while the processor still waits for the backward pass.
    const PackedLayer& last = network_.hidden.back();
    Lanes sum = update(network_.output_bias, keep_first(output_error, 1));
    for (Index panel = 0; panel < last.panels; ++panel) {
      update(network_.output_weights + panel, output_error * done.values[last.at + panel]);
    }
    for (const PackedLayer& layer : std::span(network_.hidden).subspan(network_.frozen)) {
      for (Index panel = 0; panel < layer.panels; ++panel) {
        const bool is_narrow = layer.width - panel * lane_count <= quarter_lanes;
        const Lanes delta = output_error * done.deltas[layer.at + panel];
        const Lanes biases = update(layer.weights.at(panel) + layer.weights.inputs, delta);
        const Lanes affine =
            sweep_panel(step, layer.weights, panel, is_narrow, delta, done, next, biases);
        const Lanes skip =
            layer.projection.inputs == 0
                ? next.values[layer.projection.source + panel]
                : sweep_panel(step, layer.projection, panel, false,
                              output_error * done.skip_errors(layer)[panel], done, next, Lanes{});
        finish_panel(layer, panel, affine, skip, next);
      }
    }
    for (Index panel = 0; panel < last.panels; ++panel) {
      sum += parameters[network_.output_weights + panel] * next.values[last.at + panel];
    }
    return total(sum);
  }

  Lanes output_{};  // of the row that the next step is for
  Index row_ = 0;
  Index taken_ = 0;
  PackedNetwork& network_;
  const Examples& examples_;
  RowStates rows_;
};

}  // namespace bifid
