#include "nn/network.hpp"

#include <gtest/gtest.h>

#include "nn/reference.hpp"
#include "support/errors.hpp"

namespace bifid {
namespace {

TEST(Network, PredictsAsTheFloat64Reference) {
  for (const Architecture& shape : reference::architectures()) {
    const Network network = random_network(shape, Random(1));
    const Matrix x = reference::smooth_rows(70, shape.inputs, Random(2)).x;
    EXPECT_LT((network.predict(x) - reference::predict(network, x)).cwiseAbs().maxCoeff(), 1e-6);
  }
}

TEST(Network, APointDoesNotDependOnItsBatch) {
  for (const Architecture& shape : reference::architectures()) {
    const Network network = random_network(shape, Random(1));
    Matrix x = reference::smooth_rows(41, shape.inputs, Random(2)).x;
    x(0, 0) = not_a_number;
    const Vector together = network.predict(x);
    for (Index row = 1; row < x.rows(); ++row) {
      ASSERT_EQ(network.predict(x.row(row))[0], together[row]);
    }
    EXPECT_TRUE(std::isnan(together[0]));
    EXPECT_EQ(network.predict(x.topRows(0)).size(), 0);
  }
}

TEST(Network, CountsItsParameters) {
  EXPECT_EQ(reference::architectures()[0].parameters(), 331);
  for (const Architecture& shape : reference::architectures()) {
    const Network network = random_network(shape, Random(1));
    for (Index frozen = 0; frozen <= network.hidden_layers(); ++frozen) {
      EXPECT_EQ(shape.parameters(frozen), reference::values_of(network, frozen).size());
    }
  }
}

TEST(Network, InitialWeightsFillTheRangeOfTheirFanIn) {
  const Network network = random_network({4, {{100}, {100}}}, Random(3));
  EXPECT_NEAR(network.layers[0].weights.maxCoeff(), 0.49, 0.01);
  EXPECT_NEAR(network.layers[1].weights.minCoeff(), -0.0995, 0.0005);
  EXPECT_NEAR(network.layers[1].biases.maxCoeff(), 0.095, 0.005);
}

TEST(Network, ReloadsToTheSameBits) {
  for (const Architecture& shape : reference::architectures()) {
    const Network network = random_network(shape, Random(1));
    const Matrix x = reference::smooth_rows(5, shape.inputs, Random(2)).x;
    const Network loaded = Network::load(Record::decode(network.save().encode()));
    EXPECT_EQ(loaded.predict(x), network.predict(x));
  }
}

TEST(Network, RefusesLayersThatDoNotFit) {
  const Network network = random_network({2, {{3}, {4, Activation::elu, Skip{1}}}}, Random(1));
  const auto load_with = [&](const std::string& layer, const std::string& name, auto value) {
    Record record = network.save();
    return Network::load(record.set(layer, Record(record.child(layer)).set(name, value)));
  };
  EXPECT_ERROR(load_with("2", "weights", Matrix(Matrix::Zero(4, 9))), InputError, "do not fit");
  EXPECT_ERROR(load_with("2", "skip_from", 2.0), InputError, "do not fit");
  EXPECT_ERROR(load_with("2", "skip_from", 0.0), InputError, "projection");
  EXPECT_ERROR(load_with("3", "activation", std::string("elu")), InputError, "do not fit");
  EXPECT_ERROR(load_with("1", "activation", std::string("gelu")), InputError, "gelu");
  EXPECT_ERROR(Network::load(Record()), InputError, "do not fit");
  EXPECT_ERROR(network.predict(Matrix::Zero(1, 3)), InputError, "takes 2 inputs");
}

}  // namespace
}  // namespace bifid
