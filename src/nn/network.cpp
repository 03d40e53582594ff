#include "nn/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bifid/core/error.hpp"
#include "nn/batch.hpp"

namespace bifid {
namespace {

/// In the order of the enumeration.
constexpr std::array<std::string_view, 4> activation_names = {"elu", "relu", "tanh", "linear"};

Matrix random_weights(Index rows, Index columns, Index fan_in, Random& random) {
  const double bound = 1 / std::sqrt(static_cast<double>(fan_in));
  Matrix weights(rows, columns);
  for (double& weight : weights.reshaped()) {
    weight = static_cast<float>(random.uniform(-bound, bound));
  }
  return weights;
}

Layer random_layer(Index inputs, const LayerPlan& plan, Random random) {
  return {random_weights(plan.width, inputs, inputs, random),
          random_weights(plan.width, 1, inputs, random), plan.activation, plan.skip};
}

Index planned_width(const Architecture& architecture, Index layer) {
  return layer == 0 ? architecture.inputs : architecture.hidden[layer - 1].width;
}

/// The columns of the layer's projection; 0 where it needs none.
Index projected_width(const Architecture& architecture, const LayerPlan& plan) {
  const Index source = plan.skip ? planned_width(architecture, plan.skip->from) : plan.width;
  return source == plan.width ? 0 : source;
}

Record save_layer(const Layer& layer) {
  Record record;
  record.set("weights", layer.weights).set("biases", layer.biases);
  record.set("activation", std::string(activation_names[static_cast<int>(layer.activation)]));
  if (!layer.skip) return record;
  record.set("skip_from", static_cast<double>(layer.skip->from));
  record.set("skip_position", std::string(layer.skip->before_activation ? "before" : "after"));
  if (layer.skip->projection.size() > 0) record.set("projection", layer.skip->projection);
  return record;
}

Formula activated(Activation activation, const Formula& x) {
  if (activation == Activation::elu) return x.max(0.0) + (x.min(0.0).exp() - 1.0);
  if (activation == Activation::relu) return x.max(0.0);
  return activation == Activation::tanh ? x.tanh() : x;
}

void require_sound(bool sound) {
  if (!sound) throw InputError("the layers of the stored network do not fit together");
}

/// Appends the layer to those that it reads.
void load_layer(const Record& record, Network& network) {
  const Matrix& weights = record.matrix("weights");
  const Index below = std::ssize(network.layers);
  require_sound(weights.size() > 0 && (below == 0 || weights.cols() == network.width_of(below)));
  network.layers.push_back({weights, record.matrix("biases", weights.rows(), 1),
                            activation_named(record.text("activation"))});
  if (!record.has("skip_from")) return;

  const std::string& position = record.text("skip_position");
  Skip skip{record.integer("skip_from"), position == "before"};
  require_sound(skip.from >= 0 && skip.from <= below &&
                (skip.before_activation || position == "after"));
  const Index source = network.width_of(skip.from);
  if (source != weights.rows())
    skip.projection = record.matrix("projection", weights.rows(), source);
  network.layers.back().skip = std::move(skip);
}

}  // namespace

Activation activation_named(std::string_view name) {
  const auto* found = std::find(activation_names.begin(), activation_names.end(), name);
  if (found == activation_names.end()) {
    throw InputError(fmt::format("\"{}\" is no activation; use elu, relu or tanh", name));
  }
  return static_cast<Activation>(found - activation_names.begin());
}

Vector Network::predict(const Matrix& points) const {
  if (points.cols() != inputs()) {
    throw InputError(fmt::format("the network takes {}, but the points have {}",
                                 count_of(inputs(), "input"), points.cols()));
  }
  const PackedNetwork packed(*this);
  return Batch(packed).predict(points);
}

std::vector<Formula> Network::formulas(const Formula& x) const {
  std::vector<Formula> values{x};
  for (const auto& [weights, biases, activation, skip] : layers) {
    const Formula affine = values.back().affine(weights.transpose(), biases);
    if (!skip) {
      values.push_back(activated(activation, affine));
      continue;
    }
    Formula added = values[skip->from];
    if (skip->projection.size() > 0) added = added.times(skip->projection.transpose());
    values.push_back(skip->before_activation ? activated(activation, affine + added)
                                             : activated(activation, affine) + added);
  }
  return values;
}

Record Network::save() const {
  Record record;
  for (std::size_t l = 0; l < layers.size(); ++l) {
    record.set(std::to_string(l + 1), save_layer(layers[l]));
  }
  return record;
}

Network Network::load(const Record& record) {
  Network network;
  for (std::size_t l = 0; l < record.children().size(); ++l) {
    load_layer(record.child(std::to_string(l + 1)), network);
  }
  require_sound(network.layers.size() >= 2);
  const Layer& output = network.layers.back();
  require_sound(output.width() == 1 && output.activation == Activation::linear && !output.skip);
  return network;
}

Index Architecture::parameters(Index frozen_layers) const {
  Index count = hidden.back().width + 1;
  for (Index l = frozen_layers; l < std::ssize(hidden); ++l) {
    count += hidden[l].width * (planned_width(*this, l) + 1 + projected_width(*this, hidden[l]));
  }
  return count;
}

Network random_network(const Architecture& architecture, Random random) {
  // A stream per layer, so that an FNN and a ResNet of the same widths start alike.
  Network network;
  for (Index l = 0; l < std::ssize(architecture.hidden); ++l) {
    const LayerPlan& plan = architecture.hidden[l];
    Layer layer = random_layer(planned_width(architecture, l), plan, random.fork(l));
    const Index source = projected_width(architecture, plan);
    if (layer.skip && source > 0) {
      Random stream = random.fork(l).fork("projection");
      layer.skip->projection = random_weights(plan.width, source, source, stream);
    }
    network.layers.push_back(std::move(layer));
  }
  network.layers.push_back(random_layer(architecture.hidden.back().width, {1, Activation::linear},
                                        random.fork("output")));
  return network;
}

}  // namespace bifid
