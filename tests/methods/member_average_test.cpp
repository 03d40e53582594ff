#include "methods/member_average.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"

namespace bifid {
namespace {

TEST(MemberAverage, TheBandIsTheMeanAndTheWidenedSpread) {
  const Band band = band_of_members(Matrix{{1, 2, 3}, {5, 5, 5}}, 2);
  EXPECT_TRUE(band.mean.isApprox(Vector{{2, 5}}));
  EXPECT_TRUE(band.deviation.isApprox(Vector{{2, 0}}));
  EXPECT_NEAR(band.upper[0], 2 + 3.92, 1e-3);
}

TEST(MemberAverage, WideningMakesUpForAnErrorThatMembersShare) {
  Random random(2);
  Matrix predictions(2000, 2);
  for (auto row : predictions.rowwise()) {
    const double shared_error = 10 * random.normal();
    row << shared_error - std::sqrt(0.5), shared_error + std::sqrt(0.5);
  }
  EXPECT_NEAR(calibrated_widening(predictions, Vector::Zero(2000)), 10, 0.6);
  EXPECT_EQ(calibrated_widening(predictions, predictions.col(0)), 1);
  EXPECT_EQ(calibrated_widening(predictions, Vector::Constant(2000, not_a_number)), 1);
}

}  // namespace
}  // namespace bifid
