#include "nn/lanes.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "nn/propagation.hpp"

namespace bifid {
namespace {

TEST(Lanes, TotalsSumEachVector) {
  Lanes vectors[lane_count];
  float expected[lane_count] = {};
  Random random(1);
  for (int k = 0; k < lane_count; ++k) {
    for (int lane = 0; lane < lane_count; ++lane) {
      vectors[k][lane] = static_cast<float>(random.below(1000));
      expected[k] += vectors[k][lane];
    }
    EXPECT_EQ(total(vectors[k])[k], expected[k]);
  }
  const Lanes sums = totals(vectors);
  for (int k = 0; k < lane_count; ++k) EXPECT_EQ(sums[k], expected[k]);
}

TEST(Lanes, RootIsAccurateOverTheWholeRange) {
  for (int k = -37'000; k <= 37'000; ++k) {
    const auto x = static_cast<float>(std::pow(10.0, k / 1000.0));
    const Lanes offset = broadcast(1e-6F);
    for (const double inverse :
         {over_twice_root_plus(broadcast(3), broadcast(x), offset)[0],
          over_twice_root_plus_by_divider(broadcast(3), broadcast(x), offset)[0]}) {
      ASSERT_NEAR(inverse * (2 * std::sqrt(double{x}) + 1e-6) / 3, 1, 1e-6) << x;
    }
  }
}

TEST(Lanes, ActivationsAreAccurateFromTinyToHugeArguments) {
  for (int k = -30'000; k <= 30'000; ++k) {
    const auto size = static_cast<float>(std::pow(10.0, k / 1000.0));
    const Lanes x = broadcast(size);
    ASSERT_NEAR(activate(Activation::elu, -x).value[0] / std::expm1(-double{size}), 1, 2e-7)
        << size;
    ASSERT_EQ(activate(Activation::elu, x).value[0], size);
    ASSERT_NEAR(activate(Activation::tanh, x).value[0] / std::tanh(double{size}), 1, 4e-7) << size;
    ASSERT_EQ(activate(Activation::tanh, -x).value[0], -activate(Activation::tanh, x).value[0]);
  }
}

TEST(Lanes, ActivationsKeepZeroAndNaN) {
  for (const Activation activation : {Activation::elu, Activation::relu, Activation::tanh}) {
    EXPECT_EQ(activate(activation, Lanes{}).value[0], 0);
    EXPECT_TRUE(std::isnan(activate(activation, broadcast(NAN)).value[0]));
  }
}

}  // namespace
}  // namespace bifid
