#pragma once

#include <vector>

#include "nn/lanes.hpp"
#include "nn/network.hpp"

namespace bifid {

/// A matrix [unit, input] among the parameters, cut into panels of lane_count units. A panel holds
/// one vector per input, then one of biases if there are any. Spare lanes are zero, and stay so.
struct Panels {
  Index start = 0;
  Index inputs = 0;
  Index stride = 0;
  Index source = 0;  // where a row's values hold the inputs

  [[nodiscard]] Index at(Index panel) const { return start + panel * stride; }
};

struct PackedLayer {
  Index width = 0;
  Index panels = 0;
  Index at = 0;  // where a row's values hold the output
  Activation activation = Activation::linear;
  Panels weights;
  bool has_skip = false;
  bool skip_before_activation = false;
  Panels projection;  // without inputs, it adds its source unchanged
  /// The later layers that this one skips to.
  std::vector<Index> skips_to;
};

/// A network laid out for vector arithmetic. Offsets count vectors. A row's values are its inputs
/// and then the output of each hidden layer, each padded with zeros to whole vectors.
struct PackedNetwork {
  explicit PackedNetwork(const Network& network, Index frozen_layers = 0);

  /// Copies the parameters back to the network that was packed.
  void unpack(Network& network) const;
  /// The place of each trained parameter, counted in floats.
  [[nodiscard]] Rows trained_places(const Network& network) const;

  std::vector<PackedLayer> hidden;
  std::vector<Lanes> parameters;
  Index output_weights = 0;  // one per unit of the last hidden layer
  Index output_bias = 0;     // in the first lane
  Index values = 0;          // per row

  Index frozen = 0;
  Index trained_start = 0;  // the trained parameters run from here to output_bias
  /// The values that trained layers read and training does not change.
  Index fixed_start = 0;
  Index fixed_end = 0;
};

}  // namespace bifid
