#pragma once

// A plain float64 network with textbook Adam, and the shapes on which the fast code must match it.

#include <cmath>
#include <string>
#include <vector>

#include "nn/training.hpp"

namespace bifid::reference {

/// The parameters above the frozen layers.
inline std::vector<double*> parameters_of(Network& network, Index frozen_layers = 0) {
  std::vector<double*> all;
  const auto add = [&](auto& values) {
    for (Index k = 0; k < values.size(); ++k) all.push_back(values.data() + k);
  };
  for (Index l = frozen_layers; l < std::ssize(network.layers); ++l) {
    add(network.layers[l].weights);
    add(network.layers[l].biases);
    if (network.layers[l].skip) add(network.layers[l].skip->projection);
  }
  return all;
}

inline Vector values_of(Network network, Index frozen_layers = 0) {
  const std::vector<double*> parameters = parameters_of(network, frozen_layers);
  Vector values(parameters.size());
  for (Index k = 0; k < values.size(); ++k) values[k] = *parameters[k];
  return values;
}

inline double activated(Activation activation, double x) {
  if (activation == Activation::elu) return x > 0 ? x : std::expm1(x);
  if (activation == Activation::relu) return x > 0 ? x : 0;
  return activation == Activation::tanh ? std::tanh(x) : x;
}

inline double slope(Activation activation, double x) {
  if (activation == Activation::elu) return x > 0 ? 1 : std::exp(x);
  if (activation == Activation::relu) return x > 0 ? 1 : 0;
  return activation == Activation::tanh ? 1 / std::pow(std::cosh(x), 2) : 1;
}

struct Pass {
  std::vector<Vector> values;     // the input, then each layer's output
  std::vector<Vector> arguments;  // of each layer's activation
};

inline Pass forward(const Network& network, const Vector& x) {
  Pass pass{{x}, {}};
  for (const Layer& layer : network.layers) {
    Vector skip = Vector::Zero(layer.width());
    if (layer.skip) skip = pass.values[layer.skip->from];
    if (layer.skip && layer.skip->projection.size() > 0) skip = layer.skip->projection * skip;
    const bool before = layer.skip && layer.skip->before_activation;
    Vector z = layer.weights * pass.values.back() + layer.biases;
    if (before) z += skip;
    Vector h = z.unaryExpr([&](double value) { return activated(layer.activation, value); });
    if (!before) h += skip;
    pass.arguments.push_back(z);
    pass.values.push_back(h);
  }
  return pass;
}

inline Vector predict(const Network& network, const Matrix& x) {
  Vector y(x.rows());
  for (Index row = 0; row < x.rows(); ++row) y[row] = forward(network, x.row(row)).values.back()[0];
  return y;
}

inline double loss(const Network& network, const Dataset& data) {
  return (predict(network, data.x) - data.y).array().square().mean();
}

/// Of one row's squared error, in the shape of the network.
inline Network row_gradient(const Network& network, const Vector& x, double y) {
  const Pass pass = forward(network, x);
  std::vector<Vector> errors;
  errors.reserve(pass.values.size());
  for (const Vector& value : pass.values) errors.emplace_back(Vector::Zero(value.size()));
  errors.back()[0] = 2 * (pass.values.back()[0] - y);
  Network gradient = network;
  for (Index l = network.hidden_layers(); l >= 0; --l) {
    const Layer& layer = network.layers[l];
    const Vector delta = errors[l + 1].cwiseProduct(
        pass.arguments[l].unaryExpr([&](double z) { return slope(layer.activation, z); }));
    gradient.layers[l].weights = delta * pass.values[l].transpose();
    gradient.layers[l].biases = delta;
    errors[l] += layer.weights.transpose() * delta;
    std::optional<Skip>& skip = gradient.layers[l].skip;
    if (!skip) continue;
    const Vector through = skip->before_activation ? delta : errors[l + 1];
    if (skip->projection.size() == 0) {
      errors[skip->from] += through;
    } else {
      errors[skip->from] += skip->projection.transpose() * through;
      skip->projection = through * pass.values[skip->from].transpose();
    }
  }
  return gradient;
}

inline Vector gradient(const Network& network, const Dataset& data, const Rows& rows,
                       Index frozen_layers) {
  Vector sum = Vector::Zero(values_of(network, frozen_layers).size());
  for (const Index row : rows) {
    sum += values_of(row_gradient(network, data.x.row(row), data.y[row]), frozen_layers);
  }
  return sum / static_cast<double>(rows.size());
}

inline Rows draw_rows(Index count, Index batch_size, Random& random) {
  const bool is_full = batch_size >= count;
  Rows rows(is_full ? count : batch_size);
  for (Index k = 0; k < std::ssize(rows); ++k) rows[k] = is_full ? k : random.below(count);
  return rows;
}

inline double scheduled_rate(const TrainingOptions& options, Index taken) {
  const double progress = static_cast<double>(taken) / static_cast<double>(options.steps);
  if (options.schedule == Schedule::linear) return options.rate * (1 - progress);
  if (options.schedule == Schedule::cosine)
    return options.rate * std::pow(std::cos(M_PI_2 * progress), 2);
  return options.rate;
}

/// Algorithm 1 of the paper.
inline void train(Network& network, const TrainingSet& set, const TrainingOptions& options,
                  Random random) {
  const Index frozen = options.frozen_layers;
  const std::vector<double*> parameters = parameters_of(network, frozen);
  Eigen::ArrayXd m = Eigen::ArrayXd::Zero(std::ssize(parameters));
  Eigen::ArrayXd v = m;
  for (int k = 1; k <= options.steps; ++k) {
    const Rows rows = draw_rows(set.rows.size(), options.batch_size, random);
    Eigen::ArrayXd step = gradient(network, set.rows, rows, frozen) +
                          options.weight_decay * values_of(network, frozen);
    if (options.optimizer == Optimizer::adam) {
      m = 0.9 * m + 0.1 * step;
      v = 0.999 * v + 0.001 * step.square();
      step = m / (1 - std::pow(0.9, k)) / ((v / (1 - std::pow(0.999, k))).sqrt() + 1e-8);
    }
    const double factor = set.rate_factors.size() > 0 ? set.rate_factors(rows).mean() : 1;
    step *= scheduled_rate(options, k - 1) * factor;
    for (Index p = 0; p < step.size(); ++p) *parameters[p] -= step[p];
  }
}

/// A smooth function on [-1, 1]^inputs.
inline Dataset smooth_rows(Index rows, Index inputs, Random random) {
  Matrix x(rows, inputs);
  for (double& value : x.reshaped()) value = random.uniform(-1, 1);
  return {x, (2 * x.col(0).array()).sin() + x.col(inputs - 1).array().square()};
}

/// The paper's networks, then seeded shapes with any widths, activations and skips.
inline std::vector<Architecture> architectures() {
  using enum Activation;
  std::vector<Architecture> all = {
      {4, {{15}, {15}}},
      {4, {{15}, {15, elu, Skip{1}}}},
      {19, {{33, elu}, {17, elu}}},  // one unit in the last vector, whatever its size
      {17, {{50, elu}, {50, relu, Skip{1, true}}}},
      {4, {{20}, {20}, {20, elu, Skip{1}}, {20}}},
      {1, {{1, tanh}}},
      {16, {{16, tanh, Skip{0}}, {32, tanh, Skip{1}}, {16, elu, Skip{1, true}}}}};
  Random random(7);
  for (int k = 0; k < 14; ++k) {
    Architecture shape{1 + random.below(20), {}};
    for (Index l = 0, depth = 1 + random.below(4); l < depth; ++l) {
      shape.hidden.push_back({1 + random.below(20), static_cast<Activation>(random.below(3))});
      if (random.below(3) > 0)
        shape.hidden[l].skip = Skip{random.below(l + 1), random.below(2) > 0};
    }
    all.push_back(shape);
  }
  return all;
}

}  // namespace bifid::reference
