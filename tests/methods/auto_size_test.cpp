// What keeps the method auto small: pruning, and the split of many rows.

#include <cmath>
#include <set>

#include "gp/rows.hpp"
#include "methods/auto/pruning.hpp"
#include "methods/auto/screening.hpp"
#include "support/gaussian.hpp"

namespace bifid {
namespace {

double ripple(const Vector& x) { return std::sin(4 * x[0]) + x[1] * x[1]; }

TEST(Pruning, KeepsTheMeanAndTheDeviationWithFewerDraws) {
  const Dataset rows = tabulate(uniform_points(15, 2, Random(1)), ripple);
  Frame frame{std::vector<Warp>(2), {}};
  frame.fit(rows.x, rows);
  const Covariance form{{{.inputs = 2, .scales = Vector::Ones(2)}}, 1, 1e-8};
  Matrix draws = form.parameters().replicate(1, 32);
  Random random(2);
  for (double& value : draws.reshaped()) value += 0.3 * random.normal();
  const Blend full({{Component(frame, form, frame.scale(rows), draws, 0), 1.0 / 32, {}}});

  const Blend few = pruned({}, full, uniform_points(400, 2, Random(3)), 1).blend;
  EXPECT_LE(few.parts().size(), 10);
  const Readings unseen{uniform_points(400, 2, Random(4))};
  const Normals before = full.predict(unseen);
  const Normals after = few.predict(unseen);
  const double gap = ((after.mean - before.mean).array().square() / before.variance.array()).mean();
  EXPECT_LT(std::sqrt(gap), 0.15);
  EXPECT_NEAR((after.variance.array() / before.variance.array()).sqrt().mean(), 1, 0.1);
}

ScreenedRows screened_in_groups(Index rows, Index group_size) {
  const Dataset high = tabulate(uniform_points(rows, 2, Random(1)), ripple);
  const Settings settings(method_schema());
  SharedWork shared;
  Rows groups(rows);
  for (Index row = 0; row < rows; ++row) groups[row] = row / group_size;
  return screen_rows({{}, high, settings, "fnn", Random(0), shared, groups});
}

TEST(Surplus, TakesWholeGroupsThatTheJudgingRowsLack) {
  for (const Index group_size : {1, 7, 200}) {
    const ScreenedRows rows = screened_in_groups(8400, group_size);
    ASSERT_TRUE(rows.has_surplus);
    EXPECT_EQ(rows.high.size(), most_gp_rows);
    EXPECT_EQ(rows.high.size() + rows.low.back().size() + rows.unused_rows, 8400);
    std::set<Index> judging;
    for (Index row = 0; row < 8400; ++row) {
      if (rows.places[row] >= 0) judging.insert(row / group_size);
    }
    EXPECT_GE(judging.size(), 30);
    EXPECT_EQ(rows.low.back().size(), 8400 - std::ssize(judging) * group_size);
  }
  EXPECT_FALSE(screened_in_groups(most_gp_rows, 1).has_surplus);
}

}  // namespace
}  // namespace bifid
