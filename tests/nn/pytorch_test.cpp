#include <gtest/gtest.h>

#include <fstream>

#include "nn/reference.hpp"

namespace bifid {
namespace {

TEST(Training, MatchesPyTorchFromTheSameWeightsAndRowOrder) {
  using enum Activation;
  std::ifstream file(BIFID_FIXTURES "/pytorch.txt");
  std::string comment;
  std::getline(file, comment);
  Dataset rows{Matrix(12, 4), Vector(12)};
  for (double& value : rows.x.reshaped()) file >> value;
  for (double& value : rows.y) file >> value;
  const auto read_network = [&](const Architecture& shape) {
    Network network = random_network(shape, Random(0));
    for (double* parameter : reference::parameters_of(network)) file >> *parameter;
    return network;
  };

  // The cases of make_pytorch_fixture.py.
  const Architecture skip_after{4, {{6}, {6, elu, Skip{1}}}};
  const std::pair<Architecture, TrainingOptions> cases[] = {
      {{4, {{15}, {15}}}, {}},
      {skip_after, {.batch_size = 3, .weight_decay = 0.01}},
      {{4, {{5, tanh}, {7, relu, Skip{1, true}}}}, {.batch_size = full_batch}},
      {skip_after, {.optimizer = Optimizer::sgd, .weight_decay = 0.01}}};
  for (auto [shape, options] : cases) {
    Network network = read_network(shape);
    const Vector expected = reference::values_of(read_network(shape));
    ASSERT_TRUE(file.good());
    options.steps = 300;
    options.rate = 2e-3;
    train(network, {rows}, options, Random(5));
    EXPECT_LT((reference::values_of(network) - expected).cwiseAbs().maxCoeff(), 1e-5);
  }
}

}  // namespace
}  // namespace bifid
