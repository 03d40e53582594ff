#include "nn/packed_network.hpp"

#include <algorithm>

namespace bifid {
namespace {

/// Calls visit(parameter, its place in floats) for the layers from `first` on.
template <typename SomeNetwork, typename Visit>
void visit_parameters(const PackedNetwork& packed, SomeNetwork& network, Index first, Visit visit) {
  const auto visit_matrix = [&](auto& matrix, const Panels& panels, Index first_input) {
    for (Index input = 0; input < matrix.cols(); ++input) {
      for (Index unit = 0; unit < matrix.rows(); ++unit) {
        const Index vector = panels.at(unit / lane_count) + first_input + input;
        visit(matrix(unit, input), vector * lane_count + unit % lane_count);
      }
    }
  };
  for (Index l = first; l < network.hidden_layers(); ++l) {
    auto& layer = network.layers[l];
    const PackedLayer& places = packed.hidden[l];
    visit_matrix(layer.weights, places.weights, 0);
    visit_matrix(layer.biases, places.weights, places.weights.inputs);
    if (layer.skip) visit_matrix(layer.skip->projection, places.projection, 0);
  }
  auto& output = network.layers.back();
  for (Index unit = 0; unit < output.weights.cols(); ++unit) {
    visit(output.weights(0, unit), packed.output_weights * lane_count + unit);
  }
  visit(output.biases[0], packed.output_bias * lane_count);
}

void lay_out_layers(const Network& network, PackedNetwork& packed) {
  const auto values_of = [&](Index layer) { return layer == 0 ? 0 : packed.hidden[layer - 1].at; };
  Index next = 0;
  packed.values = vectors_for(network.inputs());
  for (Index l = 0; l < network.hidden_layers(); ++l) {
    const Layer& layer = network.layers[l];
    PackedLayer places;
    places.width = layer.width();
    places.panels = vectors_for(layer.width());
    places.at = packed.values;
    places.activation = layer.activation;
    places.weights = {next, layer.weights.cols(), layer.weights.cols() + 1, values_of(l)};
    next = places.weights.at(places.panels);
    if (layer.skip) {
      const Index projected = layer.skip->projection.cols();
      places.has_skip = true;
      places.skip_before_activation = layer.skip->before_activation;
      places.projection = {next, projected, projected, values_of(layer.skip->from)};
      next = places.projection.at(places.panels);
      if (layer.skip->from > 0) packed.hidden[layer.skip->from - 1].skips_to.push_back(l);
    }
    packed.values += places.panels;
    packed.hidden.push_back(std::move(places));
  }
  packed.output_weights = next;
  packed.output_bias = next + packed.hidden.back().panels;
}

void find_fixed_values(PackedNetwork& packed) {
  const bool only_output = packed.frozen == std::ssize(packed.hidden);
  packed.trained_start =
      only_output ? packed.output_weights : packed.hidden[packed.frozen].weights.start;
  packed.fixed_end = only_output ? packed.values : packed.hidden[packed.frozen].at;
  packed.fixed_start = packed.hidden.back().at;
  for (Index l = packed.frozen; l < std::ssize(packed.hidden); ++l) {
    const PackedLayer& layer = packed.hidden[l];
    packed.fixed_start = std::min(packed.fixed_start, layer.weights.source);
    if (layer.has_skip) packed.fixed_start = std::min(packed.fixed_start, layer.projection.source);
  }
}

}  // namespace

PackedNetwork::PackedNetwork(const Network& network, Index frozen_layers) : frozen(frozen_layers) {
  lay_out_layers(network, *this);
  find_fixed_values(*this);
  // Back-propagation reads whole groups of lane_count vectors, so there are spare ones at the end.
  parameters.resize(output_bias + 1 + lane_count);
  visit_parameters(*this, network, 0, [&](double parameter, Index place) {
    floats(parameters.data())[place] = static_cast<float>(parameter);
  });
}

void PackedNetwork::unpack(Network& network) const {
  visit_parameters(*this, network, 0, [&](double& parameter, Index place) {
    parameter = floats(parameters.data())[place];
  });
}

Rows PackedNetwork::trained_places(const Network& network) const {
  Rows places;
  visit_parameters(*this, network, frozen, [&](double, Index place) { places.push_back(place); });
  return places;
}

}  // namespace bifid
