#include "ensemble/draw.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "ensemble/comparison.hpp"

namespace bifid {
namespace {

/// Inputs from a few whole numbers, so that the pools overlap and repeat; some rows have failed.
Pool pool_with_repeats(Index rows, Random& random) {
  Pool pool{Matrix(rows, 1), Matrix(rows, 1)};
  for (Index row = 0; row < rows; ++row) {
    pool.x(row, 0) = static_cast<double>(random.below(60));
    pool.y(row, 0) = random.below(10) == 0 ? not_a_number : 1;
  }
  return pool;
}

TEST(RowSampler, TrainingRowsAvoidValidationInputsAndFailuresWhileThePoolAllows) {
  for (int seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const Pools pools{{"x"}, {"y"}, pool_with_repeats(100, random), pool_with_repeats(40, random)};
    const RowSampler sampler(pools);
    const DataShape& shape = sampler.shape();
    const Draw draw = sampler.draw({shape.low.clear_of(4), shape.high.clear_of(4), 4}, random);
    std::set<double> held_out;
    for (const Index row : draw.validation) held_out.insert(pools.high.x(row, 0));
    for (const auto& [pool, rows] : {std::pair(pools.low, draw.low), {pools.high, draw.high}}) {
      EXPECT_EQ(std::set(rows.begin(), rows.end()).size(), rows.size());
      for (const Index row : rows) {
        EXPECT_FALSE(held_out.contains(pool.x(row, 0)));
        EXPECT_TRUE(std::isfinite(pool.y(row, 0)));
      }
    }
    const Draw fewer = sampler.draw({5, 3, 4}, random);
    EXPECT_TRUE(std::equal(fewer.low.begin(), fewer.low.end(), draw.low.begin()));
    EXPECT_TRUE(std::equal(fewer.high.begin(), fewer.high.end(), draw.high.begin()));
  }
}

TEST(MemberStreams, EachStudyVariesOneThing) {
  const auto differ = [](Study study, Random MemberStreams::*stream) {
    return (member_streams(0, study, 0).*stream).bits() !=
           (member_streams(0, study, 1).*stream).bits();
  };
  EXPECT_TRUE(differ(Study::initialization, &MemberStreams::weights));
  EXPECT_FALSE(differ(Study::initialization, &MemberStreams::data));
  EXPECT_FALSE(differ(Study::replication, &MemberStreams::weights));
  EXPECT_TRUE(differ(Study::replication, &MemberStreams::data));
}

TEST(PairedDifference, ItsIntervalCoversTheTrueShiftAboutAsOftenAsItSays) {
  Random random(3);
  int covered = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Matrix standard(30, 1);
    Matrix other(30, 1);
    for (Index i = 0; i < 30; ++i) {
      standard(i, 0) = 100 * random.uniform();  // the pairing must cancel this
      other(i, 0) = standard(i, 0) - 2 + random.normal();
    }
    const PairedDifference difference = paired_difference(other, standard);
    EXPECT_EQ(difference.verdict(), "helps");
    covered += difference.lower < -2 && -2 < difference.upper ? 1 : 0;
  }
  EXPECT_GT(covered, 267);
  EXPECT_LT(covered, 297);
}

TEST(PairedDifference, OneMemberIsResampledOverItsOutputs) {
  EXPECT_EQ(paired_difference(Matrix::Ones(1, 6), Matrix::Zero(1, 6)).verdict(), "hurts");
  EXPECT_EQ(paired_difference(Matrix::Ones(4, 6), Matrix::Zero(4, 6)).verdict(), "");
}

}  // namespace
}  // namespace bifid
