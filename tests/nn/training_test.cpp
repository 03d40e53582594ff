#include "nn/training.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <cfloat>

#include "nn/reference.hpp"
#include "nn/row_steps.hpp"
#include "nn/update_rules.hpp"
#include "support/errors.hpp"

namespace bifid {
namespace {

using reference::smooth_rows;
using reference::values_of;

const Architecture beam_shape{4, {{15}, {15}}};

Network trained(Network network, const TrainingSet& set, const TrainingOptions& options) {
  train(network, set, options, Random(5));
  return network;
}

/// What one plain step follows.
Vector gradient_used(const Network& network, const TrainingSet& set, Index batch_size) {
  const double rate = 1.0 / 64;
  const TrainingOptions one_step{Optimizer::sgd, 1, batch_size, rate};
  return (values_of(network) - values_of(trained(network, set, one_step))) / rate;
}

Vector finite_differences(Network network, const Dataset& data) {
  const std::vector<double*> parameters = reference::parameters_of(network);
  Vector slopes(parameters.size());
  for (Index k = 0; k < slopes.size(); ++k) {
    *parameters[k] += 1e-7;
    const double above = reference::loss(network, data);
    *parameters[k] -= 2e-7;
    slopes[k] = (above - reference::loss(network, data)) / 2e-7;
    *parameters[k] += 1e-7;
  }
  return slopes;
}

TEST(Training, GradientsMatchFiniteDifferences) {
  for (const Architecture& shape : reference::architectures()) {
    const Network network = random_network(shape, Random(1));
    for (const Index rows : {1, 3}) {
      const Dataset data = smooth_rows(rows, shape.inputs, Random(2));
      const Vector error = gradient_used(network, {data}, rows) - finite_differences(network, data);
      EXPECT_LT(error.cwiseAbs().maxCoeff(), 1e-5) << shape.parameters() << " " << rows;
    }
  }
}

void expect_as_reference(const Architecture& shape, const TrainingSet& set,
                         const TrainingOptions& options) {
  const Network start = random_network(shape, Random(1));
  Network plain = start;
  reference::train(plain, set, options, Random(5));
  const double moved = (values_of(plain) - values_of(start)).norm();
  EXPECT_LE((values_of(trained(start, set, options)) - values_of(plain)).norm(), 1e-3 * moved)
      << shape.parameters() << " parameters, batches of " << options.batch_size;
}

TEST(Training, AdamMatchesTheFloat64ReferenceWithAnyFrozenLayers) {
  for (const Architecture& shape : reference::architectures()) {
    const TrainingSet set{smooth_rows(37, shape.inputs, Random(2))};
    for (Index frozen = 0; frozen <= std::ssize(shape.hidden); ++frozen) {
      expect_as_reference(shape, set, {.steps = 100, .frozen_layers = frozen, .checkpoints = 7});
      expect_as_reference(shape, set, {.steps = 15, .batch_size = 5, .frozen_layers = frozen});
    }
    expect_as_reference(shape, set, {.steps = 5, .batch_size = full_batch});
  }
}

TEST(Training, SchedulesDecayAndRateFactorsMatchTheReference) {
  const TrainingSet set{smooth_rows(20, 4, Random(2)), Vector::LinSpaced(20, 0, 2)};
  for (const Optimizer optimizer : {Optimizer::adam, Optimizer::sgd}) {
    for (const Schedule schedule : {Schedule::constant, Schedule::linear, Schedule::cosine}) {
      for (const Index batch_size : {1, 4}) {
        expect_as_reference(beam_shape, set, {optimizer, 200, batch_size, 3e-3, schedule, 0.05});
      }
    }
  }
}

TEST(Training, ALongRunMatchesTheReference) {
  // Past the step where the bias corrections are no longer computed.
  expect_as_reference({2, {{4}}}, {smooth_rows(20, 2, Random(2))}, {.steps = 25'000, .rate = 1e-4});
}

TEST(Training, CheckpointsRecordTheLossAndChangeNothing) {
  const TrainingSet set{smooth_rows(50, 4, Random(2))};
  const Network start = random_network(beam_shape, Random(1));
  for (const Index batch_size : {1, 8}) {
    Network network = start;
    const Vector loss = train(
        network, set, {.steps = 3001, .batch_size = batch_size, .checkpoints = 20}, Random(5));
    ASSERT_EQ(loss.size(), 20);
    EXPECT_LT(loss[19], loss[0] / 4);
    EXPECT_NEAR(loss[19], reference::loss(network, set.rows), 1e-6);
    EXPECT_EQ(values_of(network),
              values_of(trained(start, set, {.steps = 3001, .batch_size = batch_size})));
  }
}

TEST(Training, ControlVariateCorrectsTheGradient) {
  const Network network = random_network(beam_shape, Random(1));
  const Dataset high = smooth_rows(5, 4, Random(2));
  const Dataset twins{high.x, 0.9 * high.y};
  const Dataset low = smooth_rows(40, 4, Random(3));
  const Vector expected =
      finite_differences(network, high) -
      0.7 * (finite_differences(network, twins) - finite_differences(network, low));
  const Vector used = gradient_used(network, {high, {}, {{0.7, twins.y, low}}}, full_batch);
  EXPECT_LT((used - expected).cwiseAbs().maxCoeff(), 1e-5);
}

TEST(Training, APerfectControlVariateLeavesNoNoiseInSingleRowSteps) {
  // With so few rows, every step takes a snapshot.
  const Dataset rows = smooth_rows(8, 4, Random(2));
  const Network start = random_network(beam_shape, Random(1));
  const Network single =
      trained(start, {rows, {}, {{1, rows.y, rows}}}, {Optimizer::sgd, 50, 1, 0.02});
  const Network full = trained(start, {rows}, {Optimizer::sgd, 50, full_batch, 0.02});
  EXPECT_LT((values_of(single) - values_of(full)).norm(), 1e-5);
}

TEST(Training, DivergenceIsAComputeError) {
  const TrainingSet set{smooth_rows(20, 4, Random(2))};
  const Network start = random_network(beam_shape, Random(1));
  EXPECT_ERROR(trained(start, set, {Optimizer::sgd, 500, 1, 10}), ComputeError, "not finite");
  EXPECT_ERROR(trained(start, set, {Optimizer::adam, 5, 4, 100}), ComputeError, "rate below 100");
}

TEST(Training, StopsWhenAsked) {
  const Dataset rows = smooth_rows(20, 4, Random(2));
  PackedNetwork network(random_network(beam_shape, Random(1)));
  const Examples examples(network, rows);
  Random random(3);
  Index taken = 0;
  const auto stop_at_ten = [&](Index) {
    if (++taken == 10) request_stop();
    return Sgd(0).next(0.01);
  };
  EXPECT_THROW(RowSteps(network, examples).take(10'000, random, stop_at_ten), Stopped);
  clear_stop();
  EXPECT_LT(taken, 100);
}

TEST(Training, ADeadUnitLeavesNoSubnormalMomentAndTheCallersModeIsRestored) {
  Network start = random_network({2, {{3, Activation::relu}}}, Random(1));
  start.layers[0].biases[0] = 5;
  PackedNetwork network(start);
  const Examples examples(network, smooth_rows(20, 2, Random(2)));
  Adam<false> adam(network.parameters.size(), 0);
  Random random(3);
  const auto take = [&](Index steps) {
    RowSteps(network, examples).take(steps, random, [&](Index) { return adam.next(1e-3); });
  };
  take(10);
  ASSERT_NE(adam.moments()[0].first[0], 0);
  network.parameters[2][0] = -100;  // the first unit's bias
  take(20'000);

  EXPECT_EQ(adam.moments()[0].first[0], 0);
  for (const auto& moments : adam.moments()) {
    for (int lane = 0; lane < lane_count; ++lane) {
      EXPECT_NE(std::fpclassify(moments.first[lane]), FP_SUBNORMAL);
      EXPECT_NE(std::fpclassify(moments.second[lane]), FP_SUBNORMAL);
    }
  }
  const volatile float least_normal = FLT_MIN;
  EXPECT_EQ(std::fpclassify(least_normal / 2), FP_SUBNORMAL);
}

TEST(LevenbergMarquardt, SolvesWeightedRidgeRegressionWithFewRowsOrMany) {
  const Network start = random_network({3, {{12, Activation::tanh}}}, Random(1));
  for (const Index rows : {6, 300}) {
    const TrainingSet set{smooth_rows(rows, 3, Random(2)), Vector::LinSpaced(rows, 0.5, 1.5)};
    Matrix features = Matrix::Ones(rows, 13);
    for (Index r = 0; r < rows; ++r) {
      features.row(r).head(12) = reference::forward(start, set.rows.x.row(r)).values[1];
    }
    const Matrix weighted = set.rate_factors.asDiagonal() * features / static_cast<double>(rows);
    const Matrix normal = features.transpose() * weighted + 0.01 / 2 * Matrix::Identity(13, 13);
    const Vector exact = normal.llt().solve(weighted.transpose() * set.rows.y);
    const Network fitted = trained(start, set,
                                   {.optimizer = Optimizer::levenberg_marquardt,
                                    .steps = 100,
                                    .weight_decay = 0.01,
                                    .frozen_layers = 1});
    EXPECT_LT((values_of(fitted, 1) - exact).norm(), 2e-3 * exact.norm()) << rows;
    EXPECT_EQ(fitted.layers[0].weights, start.layers[0].weights);
  }
}

TEST(LevenbergMarquardt, BeatsAdamOnASmoothFunctionAndNeverClimbs) {
  const Network start =
      random_network({2, {{6, Activation::tanh}, {8, Activation::tanh, Skip{1}}}}, Random(1));
  const Dataset unseen = smooth_rows(200, 2, Random(3));
  for (const Index rows : {100, 300}) {
    const TrainingSet set{smooth_rows(rows, 2, Random(2))};
    Network network = start;
    const Vector loss = train(
        network, set,
        {.optimizer = Optimizer::levenberg_marquardt, .steps = 100, .checkpoints = 20}, Random(5));
    EXPECT_LE((loss.tail(19) - loss.head(19)).maxCoeff(), 0);
    EXPECT_LT(reference::loss(network, unseen),
              reference::loss(trained(start, set, {.steps = 50'000}), unseen) / 10);
  }
}

}  // namespace
}  // namespace bifid
