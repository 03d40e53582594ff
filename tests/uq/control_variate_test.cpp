#include "uq/control_variate.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"

namespace bifid {
namespace {

Vector normal_draws(Index count, Random random) {
  Vector draws(count);
  for (double& draw : draws) draw = random.normal();
  return draws;
}

/// The high fidelity has the mean 3 under a standard normal input.
MultiFidelityMean mean_from(const Vector& x, Index pairs) {
  const Vector high = 3 + 2 * x.head(pairs).array() + 0.2 * (5 * x.head(pairs).array()).sin();
  return multi_fidelity_mean({x, x}, {x.head(pairs), high}, normal_draws(2000, Random(1'000)));
}

TEST(MultiFidelityMean, IsHonestAndNarrowerThanTheHighRowsAlone) {
  int held = 0;
  int trusted = 0;
  for (int seed = 0; seed < 400; ++seed) {
    const MultiFidelityMean mean = mean_from(normal_draws(250, Random(seed)), 20);
    held += static_cast<int>(mean.lower <= 3 && 3 <= mean.upper);
    trusted += static_cast<int>(mean.rows_follow_inputs);
    EXPECT_LT(mean.upper - mean.value, 0.4);  // 20 rows alone: 0.94
  }
  EXPECT_NEAR(held, 380, 15);
  EXPECT_GE(trusted, 396);
}

TEST(MultiFidelityMean, NoticesRowsOfAnotherDistribution) {
  EXPECT_FALSE(mean_from(Vector::LinSpaced(250, -3, 3), 250).rows_follow_inputs);
}

TEST(MultiFidelityMean, NeedsFourPairs) {
  const MultiFidelityMean mean = mean_from(normal_draws(50, Random(1)), 3);
  EXPECT_EQ(mean.pairs, 3);
  EXPECT_TRUE(std::isnan(mean.value));
}

}  // namespace
}  // namespace bifid
