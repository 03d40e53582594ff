#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/formula.hpp"
#include "core/matrix.hpp"
#include "core/random.hpp"
#include "core/record.hpp"

namespace bifid {

enum class Activation { elu, relu, tanh, linear };

/// Throws InputError for an unknown name.
Activation activation_named(std::string_view name);

/// Adds the output of an earlier layer to that of a hidden layer.
struct Skip {
  Index from = 0;  // hidden layers count from 1, and 0 is the network's input
  bool before_activation = false;
  Matrix projection = {};  // [unit, unit of the source]; empty where the widths are equal
};

/// activation(weights * input + biases), and its skip.
struct Layer {
  Matrix weights;  // [unit, input]
  Vector biases;
  Activation activation = Activation::linear;
  std::optional<Skip> skip = {};

  [[nodiscard]] Index width() const { return weights.rows(); }
};

/// Hidden layers, then one linear unit. It is evaluated and trained in float32.
struct Network {
  std::vector<Layer> layers;

  [[nodiscard]] Index inputs() const { return layers.front().weights.cols(); }
  [[nodiscard]] Index hidden_layers() const { return std::ssize(layers) - 1; }
  /// Layers count from 1, and 0 is the input.
  [[nodiscard]] Index width_of(Index layer) const {
    return layer == 0 ? inputs() : layers[layer - 1].width();
  }

  /// Points are [point, input]. A point's result does not depend on the others.
  [[nodiscard]] Vector predict(const Matrix& points) const;
  /// For export: the point x, and then the output of each layer.
  [[nodiscard]] std::vector<Formula> formulas(const Formula& x) const;

  [[nodiscard]] Record save() const;
  /// Throws InputError where the layers do not fit together.
  static Network load(const Record& record);
};

/// A hidden layer before it has weights.
struct LayerPlan {
  Index width = 0;
  Activation activation = Activation::elu;
  std::optional<Skip> skip = {};
};

struct Architecture {
  Index inputs = 0;
  std::vector<LayerPlan> hidden;

  /// How many parameters lie above the first `frozen_layers` hidden layers.
  [[nodiscard]] Index parameters(Index frozen_layers = 0) const;
};

/// Weights, biases and projections are uniform in +-1 / sqrt(fan-in), as in PyTorch.
Network random_network(const Architecture& architecture, Random random);

}  // namespace bifid
