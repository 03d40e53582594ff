#include "core/bounds.hpp"

#include <gtest/gtest.h>

#include "core/digits.hpp"

namespace bifid {
namespace {

/// y = x, with a deviation of 0.05 and an interval of 0.1 to each side.
class BandedLine final : public ScalarSurrogate {
 public:
  [[nodiscard]] Vector predict(const Matrix& points) const override { return points.col(0); }
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    const Vector mean = predict(points);
    return Band{mean, Vector::Constant(mean.size(), 0.05), mean.array() - 0.1, mean.array() + 0.1};
  }
  [[nodiscard]] Record save() const override { return {}; }
};

TEST(Bounds, CutABandWithoutShrinkingItToAPoint) {
  const auto surrogate = bounded(std::make_shared<BandedLine>(), {0, 1});
  const Band band = surrogate->band(Vector{{-3, 0.5, 0.95, 7}}).value_or(Band{});
  EXPECT_TRUE(band.mean.isApprox(Vector{{0, 0.5, 0.95, 1}}));
  EXPECT_TRUE(band.lower.isApprox(Vector{{0, 0.4, 0.85, 0.9}}));
  EXPECT_TRUE(band.upper.isApprox(Vector{{0.1, 0.6, 1, 1}}));
}

TEST(Bounds, SetTwiceBothHoldAndSurviveSaving) {
  const std::shared_ptr<const ScalarSurrogate> inner =
      bounded(std::make_shared<BandedLine>(), {.lower = 0});
  const Bounds both = bounds_of(*load_bounded(bounded(inner, {-1, 2})->save(), inner));
  EXPECT_EQ(both.lower, 0);
  EXPECT_EQ(both.upper, 2);
  EXPECT_FALSE(bounds_of(BandedLine()).limits_anything());
}

TEST(Digits, AreSixOrAsManyAsTheResolutionNeeds) {
  EXPECT_EQ(format_resolved(1.23456789, 0.1), "1.23457");
  EXPECT_EQ(format_resolved(-101325.03726, 2e-4), "-101325.0373");
  EXPECT_EQ(format_resolved(101325.03726, not_a_number), "101325");
  EXPECT_EQ(format_resolved(0, 0), "0");
}

TEST(Digits, FollowTheUncertainty) {
  EXPECT_EQ(format_uncertain(-6.233841, 0.0042), "-6.2338");
  EXPECT_EQ(format_uncertain(101325.03726, 2e-3), "101325.0373");
  EXPECT_EQ(format_uncertain(20417, 3000), "20400");
  EXPECT_EQ(format_uncertain(0.5, 0.01), "0.500");
  EXPECT_EQ(format_uncertain(1.2345e-7, 3e-8), "1.23e-07");
  EXPECT_EQ(format_uncertain(1.2345e-9, 3e-5), "1e-09");
  EXPECT_EQ(format_uncertain(1.23456789, not_a_number), "1.23457");
}

}  // namespace
}  // namespace bifid
