#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "support/errors.hpp"
#include "uq/design.hpp"
#include "workflows/adapt/opening.hpp"
#include "workflows/suggest.hpp"

namespace bifid {
namespace {

using KnownFormula = double (*)(double a, double b);

double ripples(double a, double b) { return std::sin(6 * a) * std::cos(5 * b) + a; }
double tilted_ripples(double a, double b) { return 0.8 * ripples(a, b) + 0.1 * b; }
double other_ripples(double a, double b) { return std::cos(9 * a - 7 * b); }

JointLaw square_law() {
  return JointLaw(
      {{"a", parse_distribution("uniform(0, 1)")}, {"b", parse_distribution("uniform(0, 1)")}});
}

Level level_by_formula(const std::string& name, Index count, KnownFormula formula) {
  Level level{name, sample_design("sobol", square_law(), count, Random(3)), Matrix(count, 1)};
  for (Index i = 0; i < count; ++i) level.y(i, 0) = formula(level.x(i, 0), level.x(i, 1));
  return level;
}

data::Runs runs_by_formula(KnownFormula low, Index low_count, KnownFormula high, Index high_count) {
  return {square_law().inputs(),
          {"y"},
          {level_by_formula("low", low_count, low), level_by_formula("high", high_count, high)}};
}

Suggestion suggested(const data::Runs& runs, Index count, const SuggestOptions& options = {}) {
  return suggest_runs(
      {.data = runs}, {square_law()}, count, Random(1), [](const std::string&) {}, options);
}

TEST(ChoiceOfRuns, BuysCheapRunsOnlyWhereTheyTellOfTheHighFidelity) {
  const SuggestOptions costs{Vector{{0.1, 1}}};
  const Rows useful = suggested(runs_by_formula(tilted_ripples, 14, ripples, 12), 10, costs).levels;
  EXPECT_GE(std::ranges::count(useful, 0), 8);
  const Rows useless = suggested(runs_by_formula(other_ripples, 60, ripples, 20), 10, costs).levels;
  EXPECT_LE(std::ranges::count(useless, 0), 1);
}

TEST(ChoiceOfRuns, GoesToTheBoundaryOfAnEvent) {
  const Suggestion next =
      suggested(runs_by_formula(tilted_ripples, 30, ripples, 12), 4, {.event = Event("y > 1.4")});
  for (const auto& point : next.points.rowwise())
    EXPECT_NEAR(ripples(point[0], point[1]), 1.4, 0.3);
}

TEST(ChoiceOfRuns, IgnoresTheUnitsOfTheOutputs) {
  data::Runs runs = runs_by_formula(tilted_ripples, 20, ripples, 8);
  const Matrix plain = suggested(runs, 3).points;
  for (Level& level : runs.levels) level.y *= 1e-9;
  EXPECT_EQ(suggested(runs, 3).points, plain);
}

TEST(ChoiceOfRuns, FillsSpaceWhereNothingVaries) {
  const KnownFormula flat = [](double, double) { return 2.0; };
  data::Runs runs = runs_by_formula(flat, 1, flat, 1);
  runs.levels.back().x.setZero();
  const Suggestion next = suggested(runs, 1);
  EXPECT_GT(next.points.minCoeff(), 0.9);
  EXPECT_TRUE(std::isnan(next.remaining_error));
}

TEST(ChoiceOfRuns, RefusesAnEventOfAnUnknownOutput) {
  EXPECT_ERROR(suggested(runs_by_formula(ripples, 5, ripples, 5), 1, {.event = Event("z > 1")}),
               InputError, "z");
}

TEST(ChoiceOfRuns, NeverPassesTheBudgetNorRepeatsARun) {
  const Goal goal{InputSource{square_law()}};
  const data::Runs runs = runs_by_formula(tilted_ripples, 10, ripples, 5);
  const data::Runs none = runs_by_formula(ripples, 0, ripples, 0);
  const Focus focus = focus_on(goal, runs, 4, Random(2));
  Random random(5);
  for (int trial = 0; trial < 8; ++trial) {
    const Vector costs{{random.uniform(0.05, 0.9), 1}};
    const double budget = random.uniform(1, 5);
    const Batch chosen =
        choose_batch(focus, runs, {.costs = costs, .cost = 9, .budget = budget}).batch;
    EXPECT_LE(costs(chosen.levels).sum(), budget);
    EXPECT_GT(costs(chosen.levels).sum(), budget - 1);
    for (Index l = 0; l < 2; ++l) {
      Rows own;
      for (Index i = 0; i < chosen.points.rows(); ++i) {
        if (chosen.levels[i] == l) own.push_back(i);
      }
      EXPECT_TRUE(are_new_runs(chosen.points(own, every), runs.levels[l].x, {}).isOnes());
    }
    EXPECT_LE(costs(opening_batch(goal, none, costs, budget, 1, random).levels).sum(), budget);
  }
}

}  // namespace
}  // namespace bifid
