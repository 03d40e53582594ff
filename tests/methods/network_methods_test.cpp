#include <gtest/gtest.h>

#include "core/statistics.hpp"
#include "methods/network_settings.hpp"
#include "methods/network_stages.hpp"
#include "methods/teacher.hpp"
#include "support/errors.hpp"

namespace bifid {
namespace {

const Names network_method_names = {"standard", "bftl1", "bftl2", "bfwl", "low_only"};

/// The high fidelity is the low one in other units, plus a gentle slope.
Dataset wave_rows(Index count, Stage fidelity, Random random) {
  Matrix x(count, 2);
  for (double& value : x.reshaped()) value = random.uniform(10, 12);
  const Eigen::ArrayXd low = (3 * x.col(0).array()).sin() + (x.col(1).array() - 11).square();
  if (fidelity == Stage::low) return {x, low};
  return {x, 100 * (low + 0.1 * x.col(0).array())};
}

const Network& network_of(const Fit& fit) {
  return dynamic_cast<const NetworkSurrogate&>(*fit.surrogate).network;
}

class NetworkMethods : public testing::Test {
 protected:
  NetworkMethods() { settings.set("train.low_steps", "20000").set("train.high_steps", "5000"); }

  Fit fit(const std::string& method, const std::string& architecture = "fnn") {
    const Settings scoped = settings.scoped(architecture, method);
    return find_method(method).fit({{&low, 1}, high, scoped, architecture, Random(seed), shared});
  }
  Vector predictions(const std::string& method) { return fit(method).surrogate->predict(unseen.x); }
  double error(const std::string& method) { return normalised_rmse(unseen.y, predictions(method)); }
  double cost(const std::string& method, const std::string& architecture = "fnn") {
    const ProblemSize size{2, 5000, 5000};
    double seconds = find_method(method).cost(settings, architecture, size);
    for (const SharedStep& step : find_method(method).shares) {
      seconds += step.cost(settings, architecture, size);
    }
    return seconds;
  }
  /// The truth at the inputs of both fidelities.
  [[nodiscard]] Vector true_labels() const {
    Vector mean(low.size() + high.size());
    mean << wave_rows(low.size(), Stage::high, Random(1)).y, high.y;
    return mean;
  }
  [[nodiscard]] Vector label_variance(double value) const {
    return Vector::Constant(low.size() + high.size(), value);
  }
  /// Puts these labels in the place of the teacher's.
  void give_labels(const Vector& mean, const Vector& variance) {
    shared[teacher_step().recipe(settings, "fnn")].set("mean", mean).set("variance", variance);
  }

  Dataset low = wave_rows(200, Stage::low, Random(1));
  Dataset high = wave_rows(10, Stage::high, Random(2));
  Dataset unseen = wave_rows(100, Stage::high, Random(3));
  Settings settings{method_schema()};
  SharedWork shared;
  std::uint64_t seed = 4;
};

TEST_F(NetworkMethods, TransferBeatsStandardTrainingOnFewRows) {
  const double standard = error("standard");
  EXPECT_LT(error("bftl1"), standard / 3);
  EXPECT_LT(error("bftl2"), standard / 1.5);
  settings.set("bftl2.form", "scalar");
  EXPECT_LT(error("bftl2"), standard / 3);
  give_labels(true_labels(), label_variance(0));
  EXPECT_LT(error("bfwl"), standard / 5);
  EXPECT_LT(normalised_rmse(low.y, fit("low_only").surrogate->predict(low.x)), 0.1);
}

TEST_F(NetworkMethods, ResultsReloadAndDoNotDependOnSharedWork) {
  settings.set("network.hidden", "6,9").set("train.bftl2.low_rate", "0.001");
  for (const std::string architecture : {"fnn", "resnet"}) {
    for (const std::string& method : network_method_names) {
      const Fit sharing = fit(method, architecture);
      SharedWork kept = std::exchange(shared, {});
      const Record alone = fit(method, architecture).surrogate->save();
      shared = std::move(kept);
      EXPECT_EQ(load_surrogate(Record::decode(alone.encode()))->predict(unseen.x),
                sharing.surrogate->predict(unseen.x))
          << method;
      EXPECT_EQ(sharing.low_loss.size(), method == "standard" ? 0 : loss_points);
      EXPECT_EQ(sharing.high_loss.size(), method == "low_only" ? 0 : loss_points);
    }
  }
  EXPECT_EQ(shared.size(), 5);  // a teacher, and two low stages for each architecture
}

TEST_F(NetworkMethods, TheRecipeChangesWithWhatTheLowStageReads) {
  const auto changes = [&](const std::string& key, const std::string& value) {
    return low_stage_step().recipe(Settings(settings).set(key, value), "resnet") !=
           low_stage_step().recipe(settings, "resnet");
  };
  const SettingValues read = {{"network.hidden", "7"},       {"network.activation", "tanh"},
                              {"network.skips", "0-2"},      {"network.skip_position", "before"},
                              {"train.optimizer", "sgd"},    {"train.low_steps", "5"},
                              {"train.lm_iterations", "5"},  {"train.batch_size", "full"},
                              {"train.low_rate", "0.3"},     {"train.schedule", "cosine"},
                              {"train.weight_decay", "0.1"}, {"network.start", "gentle"}};
  for (const auto& entry : settings.values({"network.", "train."})) {
    const bool is_read = read.contains(entry.first);
    EXPECT_EQ(changes(entry.first, is_read ? read.at(entry.first) : "1"), is_read) << entry.first;
  }
}

TEST_F(NetworkMethods, Bftl1RetrainsOnlyTheLastLayers) {
  settings.set("network.hidden", "8,8,8");
  const Network before = network_of(fit("low_only", "resnet"));
  for (Index retrained = 0; retrained <= 3; ++retrained) {
    settings.set("bftl1.layers", std::to_string(retrained));
    const Network after = network_of(fit("bftl1", "resnet"));
    for (Index l = 0; l < 4; ++l) {
      EXPECT_EQ(after.layers[l].weights == before.layers[l].weights, l < 3 - retrained);
    }
  }
}

TEST_F(NetworkMethods, Bftl2PutsAHeadOnTheFrozenNetwork) {
  const Network before = network_of(fit("low_only"));
  for (const std::string form : {"hidden", "scalar"}) {
    settings.set("bftl2.form", form).set("bftl2.width", "7");
    const Network after = network_of(fit("bftl2"));
    ASSERT_EQ(after.hidden_layers(), form == "hidden" ? 3 : 4);
    EXPECT_EQ(after.layers[0].weights, before.layers[0].weights);
    EXPECT_EQ(after.layers[1].weights, before.layers[1].weights);
    const Matrix& head = after.layers[after.hidden_layers() - 1].weights;
    EXPECT_EQ(head.rows(), 7);
    EXPECT_EQ(head.cols(), form == "hidden" ? 15 : 1);
  }
}

TEST_F(NetworkMethods, BfwlScalesAdamsStepByTheTeachersVariance) {
  // Adam's first step moves each parameter by the rate, whatever the size of its gradient.
  give_labels(true_labels(), label_variance(0.5));
  settings.set("train.high_steps", "1").set("train.high_rate", "0.01");
  const Vector before = network_of(fit("low_only")).layers[0].biases;
  for (const double beta : {0.0, 4.0, -2.0}) {
    settings.set("bfwl.beta", std::to_string(beta));
    const Vector step = network_of(fit("bfwl")).layers[0].biases - before;
    EXPECT_NEAR(step.cwiseAbs().maxCoeff() / (0.01 * std::exp(-beta * 0.5)), 1, 1e-3);
  }
}

TEST_F(NetworkMethods, BfwlWithALargeBetaIgnoresRowsWhereTheTeacherIsUnsure) {
  Vector mean = true_labels();
  Vector variance = label_variance(0);
  for (Index row = 0; row < low.size(); row += 4) {
    mean[row] += 100;
    variance[row] = 1;
  }
  give_labels(mean, variance);
  // Adam's momentum carries a row's gradient into later steps, so only these two are exact.
  for (const std::string optimizer : {"sgd", "lm"}) {
    settings.set("train.optimizer", optimizer).set("train.lm_iterations", "20");
    settings.set("train.low_rate", "0.02").set("train.high_rate", "0.02");
    settings.set("bfwl.beta", "0");
    const double unweighted = error("bfwl");
    settings.set("bfwl.beta", "50");
    EXPECT_LT(error("bfwl"), unweighted / 3) << optimizer;
  }
}

TEST_F(NetworkMethods, TheControlVariateBringsLowFidelityRowsIntoStandardTraining) {
  const double alone = error("standard");
  settings.set("train.control_variate", "0.5").set("train.high_steps", "20000");
  EXPECT_LT(error("standard"), alone / 1.5);
  low = {};
  EXPECT_ERROR(fit("standard"), InputError, "needs low-fidelity rows");
}

TEST_F(NetworkMethods, UnitsChangeThePredictionsByJustThatChange) {
  const Vector labels = true_labels();
  give_labels(labels, label_variance(0));
  std::vector<Vector> expected;
  for (const std::string& method : network_method_names) expected.push_back(predictions(method));
  for (Dataset* rows : {&low, &high, &unseen}) {
    rows->x *= 0x1p40;
    rows->y *= 0x1p-70;
  }
  shared.clear();
  give_labels(0x1p-70 * labels, label_variance(0));
  for (std::size_t k = 0; k < expected.size(); ++k) {
    EXPECT_TRUE((0x1p70 * predictions(network_method_names[k])).isApprox(expected[k], 1e-5));
  }
}

TEST_F(NetworkMethods, ConstantColumnsAndOneRowWork) {
  low.x.col(1).setConstant(-0.087);
  EXPECT_THAT(fit("bftl1").warnings, testing::ElementsAre(testing::HasSubstr("input 2")));
  high = {high.x.topRows(1), Vector::Constant(1, 3.5)};
  settings.set("bftl2.form", "scalar");
  for (const std::string method : {"standard", "bftl1", "bftl2"}) {
    EXPECT_EQ(predictions(method), Vector::Constant(unseen.size(), 3.5)) << method;
  }
}

TEST_F(NetworkMethods, ADivergedLowStageIsNotShared) {
  settings.set("train.optimizer", "sgd").set("train.low_rate", "50");
  EXPECT_ERROR(fit("bftl1"), ComputeError, "diverged");
  EXPECT_TRUE(shared.empty());
}

TEST_F(NetworkMethods, SkipsFollowTheSettings) {
  const auto sources = [&](const std::string& hidden, const std::string& architecture = "resnet") {
    settings.set("network.hidden", hidden);
    Rows from;
    for (const LayerPlan& layer : architecture_of(settings, architecture, 4).hidden) {
      from.push_back(layer.skip ? layer.skip->from : -1);
    }
    return from;
  };
  EXPECT_EQ(sources("15"), Rows({0}));
  EXPECT_EQ(sources("15,15,15"), Rows({-1, 1, 2}));
  settings.set("network.skips", " 01 - 3");
  EXPECT_EQ(sources("50,50,50,50"), Rows({-1, -1, 1, -1}));
  EXPECT_EQ(sources("15,15", "fnn"), Rows({-1, -1}));
}

TEST_F(NetworkMethods, SettingsThatDisagreeAreRefusedBeforeTraining) {
  for (const char* skips : {"2-1", "1", "1-1", "a-b", "-1-2", "1-2-3"}) {
    EXPECT_ERROR(settings.set("network.skips", skips), InputError, "such as 1-2");
  }
  settings.set("network.skips", "1-3");
  EXPECT_ERROR(cost("standard", "resnet"), InputError, "has only 2 layers");
  settings.set("network.skips", "0-2,1-2");
  EXPECT_ERROR(cost("bfwl", "resnet"), InputError, "two skips into layer 2");
  settings.set("bftl1.layers", "3");
  EXPECT_ERROR(cost("bftl1"), InputError, "bftl1.layers is 3");
  settings.set("train.optimizer", "lm").set("network.hidden", "100,100");
  EXPECT_ERROR(cost("low_only"), InputError, "too much memory");
  settings.set("train.control_variate", "1");
  EXPECT_ERROR(cost("standard"), InputError, "needs train.optimizer adam or sgd");
  settings.set("network.activation", "elu,relu,tanh");
  EXPECT_ERROR(cost("bftl2"), InputError, "has 3 names");
}

}  // namespace
}  // namespace bifid
