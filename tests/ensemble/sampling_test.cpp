#include "ensemble/sampling.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace bifid {
namespace {

class Sampling : public testing::Test {
 protected:
  static Settings beam_settings() {
    Schema schema = sampling_schema();
    schema += {{{"study.seed", "0", rules::integer(0, 9), ""}}};
    return Settings(schema).set("data.model", "beam");
  }
  Campaign campaign(Fidelity fidelity, const PoolSizes& sizes) {
    return designed_campaign(*model, settings, fidelity, sizes);
  }

  Settings settings = beam_settings();
  std::unique_ptr<Model> model = find_model("beam").make(settings, {});
};

TEST_F(Sampling, ALargerPoolKeepsItsRowsOrChangesItsRecipe) {
  for (const std::string design : {"random", "sobol", "lhs"}) {
    settings.set("sample.design", design);
    for (const PoolSizes sizes : {PoolSizes{12, 4}, PoolSizes{8, 6}}) {
      const Campaign before = campaign(Fidelity::low, {8, 4});
      const Campaign after = campaign(Fidelity::low, sizes);
      EXPECT_EQ(after.points.topRows(8) == before.points, design != "lhs");
      EXPECT_EQ(after.recipe == before.recipe, design != "lhs");
    }
  }
}

TEST_F(Sampling, KeysNameTheRowsOfOneCampaignAlone) {
  const Campaign low = campaign(Fidelity::low, {8, 4});
  Campaign swept = low;
  swept.label = "study.seed=1";
  EXPECT_EQ(row_in(low, run_key(low, 7)), 7);
  EXPECT_EQ(row_in(low, run_key(low, 8)), std::nullopt);
  EXPECT_EQ(row_in(low, run_key(swept, 0)), std::nullopt);
  EXPECT_EQ(row_in(campaign(Fidelity::high, {8, 4}), run_key(low, 0)), std::nullopt);
}

TEST_F(Sampling, APoolHasNaNWhereRunsFailedOrAreMissing) {
  const Campaign low = campaign(Fidelity::low, {3, 3});
  PoolBuilder builder(low, 1);
  EXPECT_TRUE(std::isnan(builder.mean_seconds()));
  builder.fail(2, "no licence");
  builder.fail(0, "diverged");
  builder.succeed(2, perform_run(*model, encode_run(low, 2)));

  EXPECT_EQ(builder.pool().y(2, 0), model->run(Fidelity::low, low.points.row(2), "").outputs[0]);
  EXPECT_TRUE(builder.pool().y.topRows(2).array().isNaN().all());
  EXPECT_EQ(builder.failures(), Names{"low-fidelity run 0 failed: diverged"});
  EXPECT_GE(builder.mean_seconds(), 0);
}

}  // namespace
}  // namespace bifid
