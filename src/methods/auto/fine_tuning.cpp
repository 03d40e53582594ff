#include "methods/auto/fine_tuning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "bifid/core/error.hpp"
#include "gp/rows.hpp"
#include "methods/kriging.hpp"
#include "nn/training.hpp"

namespace bifid {
namespace {

/// Centres the features, and gives the columns before `split`, and the rest, one factor each.
InputScaling scaling_in_two_groups(const Matrix& features, Index split) {
  InputScaling scaling{features.colwise().mean(), Vector(features.cols())};
  const Matrix centred = features.rowwise() - scaling.centre.transpose();
  for (const auto& [first, count] : {std::pair<Index, Index>{0, split},
                                     std::pair<Index, Index>{split, features.cols() - split}}) {
    const double size = centred.middleCols(first, count).norm() / std::sqrt(features.rows());
    scaling.factor.segment(first, count).setConstant(size > 1e-9 ? 1 / size : 0);
  }
  return scaling;
}

}  // namespace

FineTuning::FineTuning(InputScaling input_scaling, Network network, InputScaling feature_scaling)
    : input_scaling_(std::move(input_scaling)),
      network_(std::move(network)),
      feature_scaling_(std::move(feature_scaling)) {}

// After Adam alone, the slopes are too rough to be of use.
FineTuning FineTuning::learn(const Dataset& low, const Random& random) {
  constexpr Index width = 10;
  constexpr Index most_rows = 400;
  const Rows chosen = some_rows(most_rows, low.size(), random.fork("rows"));
  const InputScaling inputs = InputScaling::fit(low.x);
  const Dataset scaled = rows_of(scaled_rows(low, inputs), chosen);
  Network network =
      random_network({low.x.cols(), {{width, Activation::tanh}, {width, Activation::tanh}}},
                     random.fork("weights"));
  train(network, {scaled}, {.steps = 10'000, .rate = 5e-3, .schedule = Schedule::cosine},
        random.fork("adam"));
  train(network, {scaled},
        {.optimizer = Optimizer::levenberg_marquardt, .steps = 60, .weight_decay = 1e-8}, random);
  FineTuning tuning(inputs, std::move(network), {});
  tuning.feature_scaling_ = scaling_in_two_groups(tuning.unscaled_features(rows_of(low, chosen).x),
                                                  tuning.input_features());
  return tuning;
}

// In float64, since a Gaussian process would magnify the rounding errors of Network::predict.
Matrix FineTuning::unscaled_features(const Matrix& points) const {
  std::vector<Matrix> values = {input_scaling_.apply(points)};  // of each layer, [point, unit]
  for (Index l = 0; l < network_.hidden_layers(); ++l) {
    const Layer& layer = network_.layers[l];
    Matrix affine = values.back() * layer.weights.transpose();
    affine.rowwise() += layer.biases.transpose();
    values.emplace_back(1 - 2 / ((2 * affine.array()).exp() + 1));  // tanh, but vectorised
  }
  Matrix slopes = network_.layers.back().weights.replicate(points.rows(), 1);
  for (Index l = network_.hidden_layers(); l > 0; --l) {
    slopes.array() *= 1 - values[l].array().square();
    slopes = slopes * network_.layers[l - 1].weights;
  }
  Matrix features(points.rows(), input_features() + hidden_features());
  features << slopes, slopes.cwiseProduct(values.front()), values.back();
  return features;
}

Matrix FineTuning::features(const Matrix& points) const {
  return feature_scaling_.apply(unscaled_features(points));
}

Record FineTuning::save() const {
  return Record()
      .set("input_scaling", input_scaling_.save())
      .set("layers", network_.save())
      .set("feature_scaling", feature_scaling_.save());
}

FineTuning FineTuning::load(const Record& record) {
  FineTuning tuning(InputScaling::load(record.child("input_scaling")),
                    Network::load(record.child("layers")),
                    InputScaling::load(record.child("feature_scaling")));
  const auto is_plain = [](const Layer& layer) {
    return layer.activation == Activation::tanh && !layer.skip;
  };
  const std::vector<Layer>& layers = tuning.network_.layers;
  if (!std::all_of(layers.begin(), layers.end() - 1, is_plain) ||
      tuning.input_scaling_.centre.size() != tuning.inputs() ||
      tuning.feature_scaling_.centre.size() != tuning.input_features() + tuning.hidden_features()) {
    throw InputError("the stored network of a blend does not fit its features");
  }
  return tuning;
}

}  // namespace bifid
